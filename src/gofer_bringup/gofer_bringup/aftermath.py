"""What a run with physics has truly done to the things."""

from pathlib import Path
from typing import Any

from gofer_bringup.operator_node import OperatorNode
from gofer_core.arm import STOWED
from gofer_sim.physics.film import save_film
from gofer_sim.physics.stage import Stage
from gofer_sim.physics.verdict import HAND, whereabouts


def examine(stage: Stage, operator: OperatorNode, film: Path) -> tuple[str, dict[str, Any]]:
    """What is not where it belongs, in words; and the facts for the report."""
    times, states = list(operator.states), list(operator.states.values())
    stage.show(states[-1])
    places, arm = whereabouts(stage), stage.robot.arm
    due = {each.name: each.item.belongs for each in stage.things if each.item.belongs}
    astray = [name for name, home in due.items() if places[name] != home]
    facts: dict[str, Any] = {"things": places, "due": len(due), "placed": len(due) - len(astray)}
    if arm and arm.force_sensor:
        facts["most_newtons"] = round(operator.hardest, 1)
    if arm and STOWED in arm.postures:
        facts["stowed"] = stage.is_in(arm.postures[STOWED])
    save_film(stage, times, states, film)
    words = [
        f"{name} is {'in the hand' if places[name] == HAND else f'not at {due[name]}'}"
        for name in astray
    ]
    return ", ".join(words), facts
