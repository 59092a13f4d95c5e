"""Leaves that need only the blackboard and a clock."""

from gofer_executive.tree.blackboard import Key
from gofer_executive.tree.nodes import Run, TreeNode
from gofer_executive.tree.ports import Input


class AlwaysSuccess(TreeNode):
    def run(self) -> bool:
        return True


class AlwaysFailure(TreeNode):
    def run(self) -> bool:
        return False


class Sleep(TreeNode):
    msec = Input(float, least=0)

    def run(self) -> Run:
        return self.pause(self.msec / 1000)


class SetBlackboard(TreeNode):
    value = Input(object)
    output_key = Input(str)

    def run(self) -> bool:
        key = self.given["output_key"]  # with braces or without, it names the entry
        self.board[key.name if isinstance(key, Key) else key] = self.value
        return True


class UnsetBlackboard(TreeNode):
    key = Input(str)

    def run(self) -> bool:
        self.board.discard(self.key)
        return True


class TimeExpired(TreeNode):
    """Succeeds once in each period."""

    seconds = Input(float, 1.0, least=0)

    def run(self) -> bool:
        expired = not self.is_fresh and abs(self.steady - self._since) >= self.seconds - 1e-9
        if expired or self.is_fresh:
            self._since: float = self.steady
        return expired


NODES: tuple[type[TreeNode], ...] = (
    AlwaysSuccess,
    AlwaysFailure,
    Sleep,
    SetBlackboard,
    UnsetBlackboard,
    TimeExpired,
)
