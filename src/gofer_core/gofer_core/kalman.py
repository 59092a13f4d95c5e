"""The correction step of an extended Kalman filter."""

import numpy as np

from gofer_core.pose import Array


def correct(
    covariance: Array, jacobian: Array, noise: Array, innovation: Array
) -> tuple[Array, Array]:
    """What to add to the state, and its new covariance. `jacobian` is of the measurement."""
    gain = covariance @ jacobian.T @ np.linalg.inv(jacobian @ covariance @ jacobian.T + noise)
    return gain @ innovation, covariance - gain @ (jacobian @ covariance)


def surprise(covariance: Array, jacobian: Array, noise: Array, innovation: Array) -> float:
    """The innovation's squared Mahalanobis distance, which is χ² if the measurement is true."""
    spread = jacobian @ covariance @ jacobian.T + noise
    return float(innovation @ np.linalg.solve(spread, innovation))
