"""The places from which a sweep could have been taken: on the whole map, or near a hint."""

import math
from dataclasses import dataclass

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_localization.site import Site, evenly, spaced
from gofer_matching.search import Window

MOST_CANDIDATES = 12

_POINTS = 80  # of a sweep, to search with
_LEAST_SCORE, _SHARE_OF_BEST = 0.45, 0.85
_PLACES = 100  # that the coarse search hands on
_AS_GOOD = 0.95  # of the best score: a place that was crowded out with this may be the true one
_PLAUSIBLE = 0.15  # more misfit than the best place has
_COARSE = np.diag([0.1, 0.1, 0.05]) ** 2  # the covariance of what the coarse search finds
_HINT_REACH = (0.4, 1.5), (0.25, 0.8)  # metres and radians around a hint: at least, at most
_NO_BETTER = 0.04  # misfit; along a corridor, the hint itself stands


@dataclass(frozen=True)
class Candidates:
    sweep: Sweep
    poses: list[tuple[float, Pose]]  # each with its misfit, best first
    complete: bool  # no place as good was left out


def anywhere(site: Site, sweep: Sweep) -> Candidates:
    """Coarse to fine over every pose. It changes nothing, so another thread may run it."""
    places = site.search.places(_thinned(sweep), _LEAST_SCORE, _SHARE_OF_BEST, _PLACES)
    judged = [_judged(site, sweep, place.map_from_base) for place in places]
    judged.sort(key=lambda each: each[0])
    poses = [each for each in judged if each[0] <= judged[0][0] + _PLAUSIBLE]
    crowded = len(places) == _PLACES and places[-1].score > _AS_GOOD * places[0].score
    return Candidates(sweep, poses[:MOST_CANDIDATES], len(poses) <= MOST_CANDIDATES and not crowded)


def near(site: Site, sweep: Sweep, hint: Pose, covariance: Array) -> Pose | None:
    """A pose within the hint's doubt that suits the sweep clearly better than the hint does."""
    variances = covariance.diagonal()[:2].max(), covariance[2, 2]
    metres, radians = (
        min(max(3 * math.sqrt(variance), least), most)
        for variance, (least, most) in zip(variances, _HINT_REACH, strict=True)
    )
    found = site.search.best(_thinned(sweep), Window(hint, metres, radians), _LEAST_SCORE)
    if found is None:
        return None
    misfit, pose = _judged(site, sweep, found.map_from_base)
    return pose if misfit < (site.misfit(sweep, hint) or 0.0) - _NO_BETTER else None


def _thinned(sweep: Sweep) -> Array:
    return evenly(spaced(sweep.hits), _POINTS)


def _judged(site: Site, sweep: Sweep, rough: Pose) -> tuple[float, Pose]:
    pose = site.match(sweep, rough, _COARSE).map_from_base
    misfit = site.misfit(sweep, pose)
    return 1.0 if misfit is None else misfit, pose
