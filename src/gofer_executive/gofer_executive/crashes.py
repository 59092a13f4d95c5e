"""A user's leaf may raise anything. That must end its tree, and not the process."""

import traceback

from gofer_ros.node import Node


def crash(node: Node, error: Exception) -> str:
    """Log the exception that is being handled, and give it in words."""
    node.get_logger().error(traceback.format_exc())
    return f"a node of the tree raised {error!r}"
