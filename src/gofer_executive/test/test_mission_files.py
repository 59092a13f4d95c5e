import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gofer_core.errors import BadInput
from gofer_executive.missions.agenda import BRIEF_ABSENCE, ENDED_KEPT, MOST_WAITING, Agenda
from gofer_executive.missions.mission import parse_mission

PLACES = "places: {hall: [1, 2], den: [3, 4, 0.5]}\n"
TASK = """
task:
  objects: {room: [hall, den]}
  facts: [at hall]
  goal: [at den]
  actions:
    move:
      parameters: {here: room, there: room}
      needs: [at here]
      gives: [at there, not at here]
      steps: [go: there, wait: 1]
"""


def mission(priority=0):
    return f"priority: {priority}\nsteps: [wait: 1, wait: 2]"


def test_a_patrol_counts_each_stop_and_bare_steps_have_defaults():
    steps = "steps: [explore, cover, patrol: {places: [hall, den], rounds: 2}, patrol: [den]]"
    unrolled = parse_mission(PLACES + steps, "m").unrolled
    stops = [f"go to {place}" for place in ("hall", "den", "hall", "den", "den")]
    assert list(map(str, unrolled)) == ["explore", "cover", *stops]
    assert unrolled[0].explore == "map.yaml"


def test_a_task_fills_its_parameters_into_its_steps():
    task = parse_mission(PLACES + TASK, "m").task
    (action,) = task.plan(task.start)
    assert list(map(str, task.steps_of(action))) == ["go to den", "wait 1 s"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("steps: [go: hal]", "step 1: place 'hal' is unknown; did you mean 'hall'"),
        ("steps: [goo: hall]", "did you mean 'go'"),
        ("steps: [go]", "say what to go"),
        ("steps: [{go: hall, wait: 1}]", "a step does one thing"),
        ("steps: [dock: hall]", "needs a yaw"),
        ("steps: [wait: .nan]", "finite"),
        ("steps: [cover: {area: [[0, 0], [1, 1]]}]", "three corners"),
        ("steps: [patrol: {places: [hall], rounds: 100000000000}]", "over 100,000 steps"),
        ("steps: [wait: 1]\ncharging: {dock: attic}", "charging: place 'attic'"),
        ("steps: [wait: 1]\ncharging: {dock: den, below: 0.95}", "until must be more"),
        ("steps: [wait: 1]\nversion: 2", "version"),
        ("", "either `steps`, or a `task`"),
        (TASK.replace("[at den]", "[att den]"), "predicate 'att' is unknown; did you mean 'at'"),
        (TASK.replace("[at den]", "[at dem]"), "object 'dem' is unknown"),
        (TASK.replace("[at den]", "[at den hall]"), "number of terms"),
        (TASK.replace("[at den]", "[not]"), "is no fact"),
        (TASK.replace("[at hall]", "[not at hall]"), "what is not listed is false"),
        (TASK.replace("there: room", "there: rom"), "did you mean 'room'"),
        (TASK.replace("[hall, den]", "[hall, den, attic]"), "place 'attic' is unknown"),
    ],
)
def test_a_fault_is_named_with_its_mend(text, complaint):
    with pytest.raises(BadInput, match=complaint):
        parse_mission(PLACES + text, "m.yaml")


WORDS = st.sampled_from(
    ["go", "patrol", "cover", "explore", "wait", "dock", "tree", "hall", "den", "places", "area"]
)
VALUES = st.recursive(
    WORDS | st.none() | st.booleans() | st.integers(-2, 5) | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(VALUES, max_size=2))
def test_any_steps_are_refused_clearly_or_can_be_told_in_words(steps):
    try:
        parsed = parse_mission(f"{PLACES}steps: {json.dumps(steps)}", "m.yaml")
    except BadInput as error:
        assert str(error).startswith("m.yaml")
    else:
        assert all(map(str, parsed.unrolled))


def test_priority_goes_first_then_the_running_mission_then_the_oldest():
    agenda = Agenda()
    old, new = agenda.add("old", mission()), agenda.add("new", mission())
    assert agenda.due() is old
    new.state = "running"
    assert agenda.due() is new
    urgent = agenda.add("urgent", mission(5))
    assert agenda.due() is urgent
    agenda.control(urgent.id, "pause")
    assert agenda.due() is new


@pytest.mark.parametrize(
    ("away", "boot", "state"),
    [(5, "a", "running"), (BRIEF_ABSENCE + 1, "a", "paused"), (5, "b", "paused")],
)
def test_progress_is_kept_but_only_a_brief_absence_resumes_unasked(tmp_path, away, boot, state):
    before = Agenda(tmp_path / "missions.json", 0, "a")
    entry = before.add("m", mission())
    entry.state, entry.progress.steps_done, entry.progress.sweep = "running", 1, [(1.0, 2.0)]
    before.save(100)
    (after,) = Agenda(tmp_path / "missions.json", 100 + away, boot).entries
    assert (after.state, after.progress) == (state, entry.progress)


def test_starting_a_paused_mission_again_goes_on_with_it():
    agenda = Agenda()
    entry = agenda.add("m", mission())
    agenda.pause_all("stopped")
    assert agenda.add("m", mission()) is entry
    assert entry.state == "queued"
    assert agenda.add("m", mission()) is not entry


def test_the_first_version_of_the_saved_file_opens(tmp_path):
    entry = {"id": 3, "name": "m", "text": mission(), "progress": {"steps_done": 1, "waited": 0.5}}
    stored = {"version": 1, "boot": "a", "saved_at": 1.0, "entries": [entry]}
    (tmp_path / "missions.json").write_text(json.dumps(stored))
    due = Agenda(tmp_path / "missions.json", 2, "a").due()
    assert (due.id, due.progress.steps_done, due.progress.waited) == (3, 1, 0.5)


@pytest.mark.parametrize("content", ['{"version": 2}', '{"version": 1, "bo', ""])
def test_an_unreadable_file_is_set_aside_whole(tmp_path, content):
    (tmp_path / "missions.json").write_text(content)
    assert Agenda(tmp_path / "missions.json").entries == []
    assert [path.read_text() for path in tmp_path.glob("*unreadable*")] == [content]


def test_an_unreadable_file_that_cannot_be_set_aside_is_named(tmp_path):
    (tmp_path / "missions.json").write_text("{")
    (tmp_path / "missions.unreadable-0.json").mkdir()
    with pytest.raises(BadInput, match="nor set aside"):
        Agenda(tmp_path / "missions.json")
    assert (tmp_path / "missions.json").read_text() == "{"


def test_the_queue_is_bounded():
    agenda = Agenda()
    for _ in range(3 * ENDED_KEPT):
        agenda.control(agenda.add("m", mission()).id, "cancel")
    assert len(agenda.entries) == ENDED_KEPT + 1
    with pytest.raises(BadInput, match="has ended"):
        agenda.control(agenda.entries[-1].id, "resume")
    for _ in range(MOST_WAITING):
        agenda.add("m", mission())
    with pytest.raises(BadInput, match="cancel some"):
        agenda.add("m", mission())
