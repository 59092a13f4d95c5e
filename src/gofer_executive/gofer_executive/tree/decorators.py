"""Nodes with one child: BehaviorTree.CPP's, and those of Nav2 that need only a clock."""

from abc import abstractmethod

from py_trees.common import Status

from gofer_executive.tree.nodes import Decorator, Run, TreeNode, reset
from gofer_executive.tree.ports import Input


class SubTree(Decorator):
    """Stands for another tree, whose nodes have a blackboard of their own."""

    def run(self) -> Run:
        return self.finish_child()


class Inverter(Decorator):
    def run(self) -> Run:
        return not (yield from self.finish_child()) or self.stood_aside


class ForceSuccess(Decorator):
    def run(self) -> Run:
        yield from self.finish_child()
        return True


class ForceFailure(Decorator):
    def run(self) -> Run:
        yield from self.finish_child()
        return self.stood_aside


class Loop(Decorator):
    def again_while(self, outcome: bool, times: int) -> Run:
        """Run the child as long as it ends with `outcome`, at most `times`; -1 is for ever."""
        done = 0
        while done != times:
            reset(self.child)
            began = self.steady
            succeeded = yield from self.finish_child()
            if succeeded != outcome or self.stood_aside:
                return succeeded
            done += 1
            if done != times and self.steady == began:
                yield  # a child that takes no time runs once a tick
        return outcome


class Repeat(Loop):
    num_cycles = Input(int, least=-1)

    def run(self) -> Run:
        return self.again_while(True, self.num_cycles)


class RetryUntilSuccessful(Loop):
    num_attempts = Input(int, least=-1)

    def run(self) -> Run:
        return self.again_while(False, self.num_attempts)


class KeepRunningUntilFailure(Decorator):
    def run(self) -> Run:
        while (yield from self.finish_child()):
            self.stood_aside = False
            yield
            reset(self.child)
        return False


class Timeout(Decorator):
    """Halts its child and fails after `msec`, unless that is 0."""

    msec = Input(float, least=0)

    def run(self) -> Run:
        while not 0 < self.msec / 1000 <= self.elapsed + 1e-9:
            self.child.tick_once()
            if self.child.status is not Status.RUNNING:
                return self.child.status is Status.SUCCESS
            yield
        return self.fail(f"{self.child.name} took longer than {self.msec / 1000:g} s")


class Delay(Decorator):
    delay_msec = Input(float, least=0)

    def run(self) -> Run:
        yield from self.pause(self.delay_msec / 1000)
        return (yield from self.finish_child())


class RunOnce(Decorator):
    """Once its child has ended it stands aside for good, or repeats the outcome."""

    then_skip = Input(bool, True)
    _succeeded: bool | None = None

    def run(self) -> Run:
        if self._succeeded is None:
            self._succeeded = yield from self.finish_child()
            return self._succeeded
        self.stood_aside = self.then_skip
        return self.stood_aside or self._succeeded


class SingleTrigger(Decorator):
    """Runs its child once, and fails from then on until its parent begins anew."""

    def run(self) -> Run:
        return self.is_fresh and (yield from self.finish_child())


class Throttle(Decorator):
    """Runs its child at once. Ticked again, as in a pipeline, it runs until the child is due."""

    @abstractmethod
    def is_due(self) -> bool: ...

    def mark(self) -> None:
        """The child has ended: measure from here."""

    def run(self) -> Run:
        if not self.is_fresh:
            while not self.is_due():
                yield
        succeeded = yield from self.finish_child()
        self.mark()
        return succeeded


class RateController(Throttle):
    hz = Input(float, 10.0, least=1e-6)

    def mark(self) -> None:
        self._marked = self.steady

    def is_due(self) -> bool:
        return abs(self.steady - self._marked) >= 1 / self.hz - 1e-9


NODES: tuple[type[TreeNode], ...] = (
    Inverter,
    ForceSuccess,
    ForceFailure,
    Repeat,
    RetryUntilSuccessful,
    KeepRunningUntilFailure,
    Timeout,
    Delay,
    RunOnce,
    SingleTrigger,
    RateController,
)
