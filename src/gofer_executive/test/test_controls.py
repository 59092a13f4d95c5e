from py_trees.behaviour import Behaviour
from py_trees.common import Status

from gofer_executive.controls import Every, Pipeline, Recovery, RoundRobin

STATUSES = {"s": Status.SUCCESS, "f": Status.FAILURE, "r": Status.RUNNING}


class Scripted(Behaviour):
    """Answers each tick with the next letter of its script."""

    def __init__(self, script):
        super().__init__(script)
        self.script, self.halts = list(script), 0

    def update(self):
        return STATUSES[self.script.pop(0)]

    def terminate(self, new_status):
        self.halts += self.status is Status.RUNNING and new_status is Status.INVALID


def ticks(tree, count):
    letters = ""
    for _ in range(count):
        tree.tick_once()
        letters += tree.status.name[0].lower()
    return letters


def test_a_pipeline_keeps_ticking_earlier_children():
    plan, follow = Scripted("rsrsr"), Scripted("rrrs")
    assert ticks(Pipeline("", [plan, follow]), 5) == "rrrrs"
    assert (plan.script, follow.script, plan.halts) == ([], [], 1)


def test_a_pipeline_halts_later_children_when_an_earlier_fails():
    follow = Scripted("r")
    assert ticks(Pipeline("", [Scripted("sf"), follow]), 2) == "rf"
    assert follow.halts == 1


def test_recovery_retries_after_each_remedy_and_then_gives_up():
    tree = Recovery("", 2, Scripted("rfff"), Scripted("rss"))
    assert ticks(tree, 3) == "rrf"
    assert tree.recoveries == 2


def test_recovery_fails_with_its_remedy():
    assert ticks(Recovery("", 5, Scripted("f"), Scripted("f")), 1) == "f"


def test_round_robin_goes_on_where_it_left_off():
    children = [Scripted("sf"), Scripted("ff"), Scripted("sf")]
    assert ticks(RoundRobin("", children), 3) == "ssf"
    assert [child.script for child in children] == [[], [], []]


def test_every_waits_its_period_unless_it_was_halted():
    clock = [0.0]
    tree = Every("", 1.0, lambda: clock[0], Scripted("sss"))
    assert ticks(tree, 3) == "srr"
    clock[0] = 1.0
    assert ticks(tree, 2) == "sr"
    tree.stop(Status.INVALID)
    assert ticks(tree, 1) == "s"
