"""Behaviour trees, for goals and for missions. `node` runs a tree for each goal.

tree/         the engine: nodes, ports, the blackboard, and the loader of XML
leaves/       the nodes that speak ROS; `registry` lists them
missions/     files of steps, the task planner and the queue, with a node of their own
behaviours/   ways to drive with no map

Beside them is what leaves decide with, free of ROS: `expedition`, `wander`, `combing`,
`foraging`, `traffic` and `load`.
"""
