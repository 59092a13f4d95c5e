"""Solve an SO-101's joints for a point on a table, and plan its motion there, round a post."""

import math

from gofer_arm.chain import Chain
from gofer_arm.collision.body import Body
from gofer_arm.collision.checker import Checker
from gofer_arm.collision.scene import Box, Scene
from gofer_arm.ik import Solver
from gofer_arm.planner import Planner
from gofer_arm.trajectory import Trajectory
from gofer_core.arm import SHIPPED
from gofer_core.models.files import load_model
from gofer_core.rigid import from_rpy

START = [1.0, 0.0, 0.0, 0.0, 0.0]  # radians
GOAL = from_rpy((0.18, 0.15, 0.05), (0, math.pi, 0))  # a 4 x 4 pose whose z points down
TABLE = Box.between((-0.5, -0.5, -0.1), (0.5, 0.5, -0.01))
POST = Box.between((0.24, -0.02, 0.0), (0.28, 0.02, 0.5))


def main() -> tuple[Checker, Trajectory]:
    chain = Chain(load_model(SHIPPED / "so101.urdf"), "base_link", "gripper_frame_link")
    solver = Solver(chain, match="axis")  # five joints cannot also choose the turn about the tool
    print("joints:", solver.solve(GOAL).round(3))

    checker = Checker(Body(chain), Scene({"the table": TABLE, "the post": POST}))
    trajectory = Planner(checker).to_pose(START, GOAL, solver)
    print(
        f"{trajectory.duration:.1f} s; half-way:", trajectory.at(trajectory.duration / 2).round(3)
    )
    return checker, trajectory


if __name__ == "__main__":
    main()
