"""One story of where the robot is: a cloud of particles, sharpened by scan matching."""

import math

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_localization.cloud import Cloud
from gofer_localization.settings import LocalizerSettings
from gofer_localization.site import Site
from gofer_matching.steps import size_of

LEAST_COVARIANCE = np.diag([0.02, 0.02, 0.01]) ** 2  # a few particles understate the doubt

_MOVED = 0.03  # metres or radians; until then a scan is the same evidence over again
_SAME = 0.3  # metres and radians within which two hypotheses are one
_STRAIN_GAIN = 0.4  # a sweep: one bad sweep is forgiven, three are not

# Blur is how loosely the explained returns sit on their walls, from 0 to 1. The matcher's
# covariance is honest at this much; a noisier lidar, a bent sweep or a rough map widens it.
_USUAL_BLUR = 0.22


class Hypothesis:
    def __init__(self, cloud: Cloud, odom_from_base: Pose) -> None:
        """`odom_from_base` is where odometry had the base when `cloud` held."""
        self.cloud, self.pose, self.covariance = cloud, cloud.mean, cloud.covariance
        self.misfit: float | None = None  # of the last sweep; None if that saw too little
        self.strain = math.inf  # the misfit of the last few sweeps
        self.handicap = 0.0  # the evidence against it, beside the best hypothesis
        self.fit = 0.0  # the share of returns that the map explains
        self.depth = 0.0  # of the returns behind the walls' faces
        self._odom_from_cloud, self._weighed = odom_from_base, False

    def follow(self, site: Site, sweep: Sweep, settings: LocalizerSettings, insist: bool) -> None:
        step = self._odom_from_cloud.inverse() @ sweep.odom_from_base
        if insist or not self._weighed or size_of(step) >= _MOVED:
            self.cloud.update(site, sweep, step, settings)
            self._odom_from_cloud, self._weighed, step = sweep.odom_from_base, True, Pose()
        prior: Array = self.cloud.covariance + LEAST_COVARIANCE
        found = site.match(sweep, self.cloud.mean @ step, prior)
        self.pose, self.depth = found.map_from_base, found.depth
        self.fit = site.fit(sweep, self.pose)
        blur = 1 - found.score / self.fit if self.fit else _USUAL_BLUR
        self.covariance = found.covariance * min(max(blur / _USUAL_BLUR, 0.8), 3.0) ** 2
        self.misfit = site.misfit(sweep, self.pose)
        if self.misfit is not None:
            before = self.misfit if math.isinf(self.strain) else self.strain
            self.strain = before + _STRAIN_GAIN * (self.misfit - before)

    def restart(self, cloud: Cloud, odom_from_base: Pose) -> None:
        self.cloud, self._odom_from_cloud, self._weighed = cloud, odom_from_base, False

    def agrees_with(self, other: "Hypothesis") -> bool:
        return size_of(self.pose.inverse() @ other.pose) < _SAME
