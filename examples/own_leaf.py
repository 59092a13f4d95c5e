"""A leaf of your own: `<Honk times="3"/>` in any tree. It is the one example that needs ROS."""

from std_msgs.msg import Empty

from gofer_executive.leaves.base import Leaf
from gofer_executive.tree import Input, Run


class Honk(Leaf):
    times = Input(int, 1, least=0)

    def prepare(self) -> None:
        self._honk = self.context.node.publisher(Empty, "horn")

    def run(self) -> Run:
        """It yields while it runs, and returns whether it has succeeded."""
        for _ in range(self.times):
            self._honk(Empty())
            yield from self.pause(0.5)
        return True
