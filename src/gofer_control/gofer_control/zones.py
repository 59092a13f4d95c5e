"""`gofer_core.zones`, under the name by which released programs import it."""

from gofer_core.zones import FENCE_RANGE, NO_ZONES, Zones

__all__ = ["FENCE_RANGE", "NO_ZONES", "Zones"]
