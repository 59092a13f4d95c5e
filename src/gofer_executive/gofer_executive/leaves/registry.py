"""Every node that a tree's XML may name, and finding a tree by its name."""

import importlib
import os
from functools import cache
from pathlib import Path

from ament_index_python import get_package_share_directory

from gofer_core import plugins
from gofer_core.errors import BadInput
from gofer_core.names import nearest_of
from gofer_executive.tree import TreeNode
from gofer_executive.tree.loader import BUILT_IN, Blueprint, Registry, read_tree

GROUP = plugins.LEAVES  # of entry points, each the name of a node and its class

# The modules of this package that list their nodes in NODES.
MODULES: tuple[str, ...] = (
    "arm",
    "behaviours",
    "cover",
    "docking",
    "forage",
    "conditions",
    "driving",
    "editing",
    "explore",
    "giving_way",
    "gripping",
    "placing",
    "planning",
    "replanning",
    "sight",
    "touch",
    "trips",
)


@cache
def known_nodes() -> Registry:
    """Ours, and those of installed packages, which win where a name is the same."""
    nodes = dict(BUILT_IN)
    for module in MODULES:
        kinds = importlib.import_module(f"{__package__}.{module}").NODES
        nodes |= {kind.__name__: kind for kind in kinds}
    return nodes | {name: _installed(name) for name in plugins.installed(GROUP)}


def load_tree(name: str, folder: Path | None = None) -> Blueprint:
    """The tree at a path, or the one of that name in `folder` or among those that come with us."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 - Path's raises for an unknown user
    shipped = Path(get_package_share_directory("gofer_executive"), "config/trees")
    named = {file.stem: file for each in (shipped, folder) if each for file in each.glob("*.xml")}
    path = named.get(name.removesuffix(".xml"), path)
    if not os.path.isfile(path):  # noqa: PTH113 - Path's raises for a name that is too long
        mend = nearest_of(name, named) if path.name == name else "check the path"
        raise BadInput(f"there is no tree {name!r:.300}; {mend}")
    return read_tree(path, known_nodes())


def _installed(name: str) -> type[TreeNode]:
    """A package that cannot be imported troubles only the trees that use it."""
    try:
        kind = plugins.load_plugin(GROUP, name)
        if isinstance(kind, type) and issubclass(kind, TreeNode):
            return kind
        trouble = f"its entry point, {kind!r}, is not a subclass of TreeNode"
    except BadInput as error:
        trouble = str(error)

    def check(*_: object) -> None:
        raise BadInput(trouble)

    return type("Broken", (TreeNode,), {"check": staticmethod(check)})
