"""A user's leaf may raise anything. That must end its tree, and not the process."""

import traceback
from collections.abc import Callable


def crash(error: Exception, log: Callable[[str], object]) -> str:
    """Log the exception that is being handled, and give it in words."""
    log(traceback.format_exc())
    return f"a node of the tree raised {error!r}"
