"""State machines, read from XML and ticked. A tick is 0.1 s."""

import random
from types import SimpleNamespace

import pytest
from py_trees.common import Status

from gofer_core.errors import BadInput
from gofer_executive.tree import Blackboard, Input, TreeNode
from gofer_executive.tree.loader import BUILT_IN, read_tree


class Say(TreeNode):
    """Notes its letter on each tick, and a ! when it is halted."""

    letter = Input(str)
    ticks = Input(int, 1000)
    succeeds = Input(bool, True)

    def run(self):
        for tick in range(self.ticks):
            if tick:
                yield
            self.board["said"] += self.letter
        return self.succeeds or self.fail(f"{self.letter} broke")

    def halted(self):
        self.board["said"] += "!"


class At(TreeNode):
    when = Input(int)

    def run(self):
        return round(self.now * 10) == self.when


@pytest.fixture
def load(tmp_path):
    def load(body):
        path = tmp_path / "tree.xml"
        path.write_text(f"<root><BehaviorTree>{body}</BehaviorTree></root>")
        tree = read_tree(path, {**BUILT_IN, "Say": Say, "At": At})
        return tree.build(Blackboard(SimpleNamespace(now=0.0), said=""))

    return load


def machine(*states):
    return "<StateMachine>{}</StateMachine>".format("\n".join(states))


def state(name, *children, **ports):
    words = "".join(f' {port}="{value}"' for port, value in ports.items())
    return f'<State name="{name}"{words}>{"".join(children)}</State>'


def say(letter, ticks=1000, succeeds=True):
    return f'<Say letter="{letter}" ticks="{ticks}" succeeds="{str(succeeds).lower()}"/>'


def at(tick, to):
    return f'<Transition to="{to}"><At when="{tick}"/></Transition>'


def play(tree, ticks=20):
    """What was said, and how the tree then stands."""
    for _ in range(ticks):
        tree.tick_once()
        tree.board.context.now += 0.1
        if tree.status is not Status.RUNNING:
            break
    return tree.board["said"], tree.status.name.lower()


def test_an_outcome_leads_to_the_state_named_for_it(load):
    first = state("A", say("a", 2), on_success="B", on_failure="failure")
    tree = load(machine(first, state("B", say("b", 1, False), on_failure="A")))
    assert play(tree, 6) == ("aabaab", "running")


def test_a_transition_halts_the_behaviour_and_the_first_that_fires_wins(load):
    first = state("A", at(2, "C"), at(2, "B"), say("a"))
    tree = load(machine(first, state("B", say("b")), state("C", say("c", 1))))
    assert play(tree) == ("aa!c", "success")


def test_an_outer_transition_wins_over_an_inner_one(load):
    outer = state("O", at(1, "C"), state("A", at(1, "B"), say("a")), state("B", say("b")))
    assert play(load(machine(outer, state("C", say("c", 1))))) == ("a!c", "success")


def test_an_outer_states_time_runs_on_while_inner_ones_change(load):
    inner = state("A", say("a", 1), on_success="B"), state("B", say("b", 1), on_success="A")
    tree = load(machine(state("O", '<Transition after="0.5" to="success"/>', *inner)))
    assert play(tree) == ("ababa", "success")


def test_a_condition_counts_only_after_its_time(load):
    late = '<Transition after="0.3" to="success"><AlwaysSuccess/></Transition>'
    assert play(load(machine(state("A", late, say("a"))))) == ("aaa!", "success")


def test_a_transition_may_lead_deep_into_another_state_which_is_later_entered_at_its_start(load):
    deep = state("P", state("B", say("b", 1), on_success="success"), state("C", say("c", 1)))
    tree = load(machine(state("A", say("a", 1), on_success="C"), state("O", deep, on_success="O")))
    assert play(tree) == ("acb", "success")


def test_a_failure_goes_to_the_nearest_state_that_provides_for_it_or_ends_the_machine(load):
    broken = state("P", state("A", say("a", 1, False)))
    tree = load(machine(state("O", broken, on_failure="B"), state("B", say("b", 1, False))))
    assert (play(tree), tree.board.record.why) == (("ab", "failure"), "b broke")


@pytest.mark.parametrize(
    ("written", "why"),
    [
        (state("A", '<Transition after="0.2" to="failure"/>'), "A: not done after 0.2 s"),
        (state("A", at(1, "failure")), "A: At came true"),
        (state("A", say("a", 1), on_success="failure"), "StateMachine went to failure"),
        (state("A", say("a", 1, False), on_failure="failure"), "a broke"),
    ],
)
def test_a_machine_that_fails_says_why(load, written, why):
    tree = load(machine(written))
    assert (play(tree)[1], tree.board.record.why) == ("failure", why)


def test_a_halted_machine_halts_its_behaviour_and_begins_anew(load):
    inner = state("A", say("a", 1), on_success="B"), state("B", say("b"))
    tree = load(machine(state("O", *inner)))
    play(tree, 3)
    tree.stop(Status.INVALID)
    assert play(tree, 2) == ("abb!ab", "running")


def test_a_machine_within_a_behaviour_has_its_own_names_and_ends(load):
    inner = machine(state("A", say("x", 1), on_success="success"))
    tree = load(machine(state("A", inner, on_success="B"), state("B", say("b", 1))))
    assert play(tree) == ("xb", "success")


@pytest.mark.parametrize("seed", range(30))
def test_however_states_are_nested_they_run_as_the_flat_table_does(load, seed):
    rng, letters = random.Random(seed), "abcdefg"
    order = rng.sample(letters[1:], len(letters) - 1)
    following = dict(zip(["a", *order], [*order, rng.choice(letters)], strict=True))
    states = [state(each, say(each, 1), on_success=following[each]) for each in letters]
    for number in range(5):
        low = rng.randrange(len(states))
        high = rng.randint(low + 1, len(states))
        states[low:high] = [state(f"group{number}", *states[low:high])]
    expected = "a"
    while len(expected) < 20:
        expected += following[expected[-1]]
    assert play(load(machine(*states))) == (expected, "running")


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        (machine(state("Go"), state("B", at(1, "Goo"))), "line 2: to: .*did you mean 'Go'"),
        (machine(state("A", on_failure="fail")), "on_failure: .*did you mean 'failure'"),
        (machine(state("A", on_success="{next}")), "not an entry in braces"),
        (machine(state("A"), state("B", on_success="A")), "line 2: nothing leads to the state 'B'"),
        (machine(state("A"), state("O", state("A"))), "line 2: the name 'A' is taken"),
        (machine(state("success")), "is taken"),
        (machine("<State/>"), "needs a name"),
        (machine(state("A"), say("a")), "line 2: .* holds only states"),
        (machine(state("A", say("a"), say("b"))), "use a <Sequence>"),
        (machine(state("A", say("a"), state("B"))), "or else inner states"),
        (machine(state("A", '<Transition to="A"/>')), "needs a condition"),
        (machine(at(1, "success")), "<Transition> must stand directly in a <State>"),
        (f"<Sequence>{state('A')}</Sequence>", "in a <StateMachine> or a <State>"),
        (state("A"), "must stand directly in"),
    ],
)
def test_a_faulty_machine_is_refused_on_loading(load, body, complaint):
    with pytest.raises(BadInput, match=complaint):
        load(body)
