"""Reading BehaviorTree.CPP v4 XML. All that can be checked is checked before anything moves."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gofer_core.errors import BadInput
from gofer_core.markup import MAX_DEPTH, Element, read_elements
from gofer_core.names import nearest_of
from gofer_executive.tree import basics, controls, decorators, states
from gofer_executive.tree.blackboard import Blackboard, Key
from gofer_executive.tree.decorators import SubTree
from gofer_executive.tree.nodes import TreeNode
from gofer_executive.tree.ports import Input

Registry = Mapping[str, type[TreeNode]]

BUILT_IN: Registry = {
    **{kind.__name__: kind for kind in (*controls.NODES, *decorators.NODES, *basics.NODES)},
    **{kind.__name__: kind for kind in states.NODES},
    "AsyncSequence": controls.Sequence,
    "AsyncFallback": controls.Fallback,
    "SequenceStar": controls.SequenceWithMemory,
}
MAX_NODES = 5000  # with every subtree written out
MAX_FILES = 100

_CATEGORIES = {"Action", "Condition", "Control", "Decorator"}
_EDITORS_NOTES = {"_description", "_uid", "_fullpath", "_fullPath"}
_SCRIPTING = {
    *("Script", "ScriptCondition", "Precondition"),
    *("_skipIf", "_failureIf", "_successIf", "_while"),
    *("_onSuccess", "_onFailure", "_onHalted", "_post"),
}
_NO_SCRIPTS = "is scripting, which is not supported; use SetBlackboard, Switch2 or a leaf in Python"
_AUTOREMAP = Input(bool, name="_autoremap")


@dataclass(frozen=True)
class Blueprint:
    """A checked tree, from which any number of running ones can be built."""

    kind: type[TreeNode]
    name: str
    ports: Mapping[str, Any]
    children: tuple[Blueprint, ...]
    autoremap: bool = False
    error: Callable[[str], BadInput] = field(default=BadInput, compare=False)  # adds its line

    def build(self, board: Blackboard) -> TreeNode:
        if self.kind is SubTree:
            inner = board.inner(self.ports, self.autoremap)
            return SubTree(board, self.children[0].build(inner), name=self.name)
        children = [child.build(board) for child in self.children]
        return self.kind(board, *children, name=self.name, **self.ports)

    def walk(self, depth: int = 0) -> Iterator[tuple[int, Blueprint]]:
        """Each node with its depth, before its children."""
        yield depth, self
        for child in self.children:
            yield from child.walk(depth + 1)


def read_tree(path: Path, registry: Registry = BUILT_IN) -> Blueprint:
    """The main tree of a file, or BadInput with the line at fault."""
    return _Reader(registry).main_tree(path)


class _Reader:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._trees: dict[str, Element] = {}
        self._files: set[str] = set()
        self._used: set[str] = set()
        self._count = 0

    def main_tree(self, path: Path) -> Blueprint:
        root = self._gather(path, ())
        if not self._trees:
            raise root.error("there is no <BehaviorTree>")
        own = [name for name, tree in self._trees.items() if tree.path == path] or [*self._trees]
        main = root.attributes.get("main_tree_to_execute")
        if main is None and len(own) > 1:
            raise root.error(f'there are several trees; add main_tree_to_execute="{own[0]}"')
        blueprint = self._tree(own[0] if main is None else main, root, (), 0)
        for name in self._trees:
            if name not in self._used:
                self._tree(name, root, (), 0)
        return blueprint

    def _gather(self, path: Path, including: tuple[str, ...]) -> Element:
        """Note the trees of a file, and of those that it includes."""
        self._files.add(real := os.path.realpath(path))
        root = read_elements(path)
        if root.tag != "root":
            raise root.error(f"a behaviour tree begins with <root>, not <{root.tag:.60}>")
        if (version := root.attributes.get("BTCPP_format", "4")).strip() != "4":
            raise root.error(f'BTCPP_format is {version!r:.60}; convert the tree to format "4"')
        for element in root.children:
            if element.tag == "BehaviorTree":
                name = element.attributes.get("ID", "")
                if (first := self._trees.setdefault(name, element)) is not element:
                    raise element.error(
                        f"{first.path}, line {first.line} has a tree {name!r:.60} too; rename one"
                    )
            elif element.tag == "include":
                self._include(element, (*including, real))
            elif element.tag != "TreeNodesModel":
                hint = nearest_of(element.tag, ("BehaviorTree", "include", "TreeNodesModel"))
                raise element.error(f"<{element.tag:.60}> cannot stand in <root>; {hint}")
        return root

    def _include(self, element: Element, including: tuple[str, ...]) -> None:
        if set(element.attributes) != {"path"}:
            raise element.error("<include> takes just a path, from this file's folder or in full")
        path = element.path.parent / element.attributes["path"]
        real = os.path.realpath(path)
        if real in including:
            raise element.error(f"{path} includes itself; recursion is not allowed")
        if len(self._files) >= MAX_FILES:
            raise element.error(f"more than {MAX_FILES} files are included")
        if not os.path.isfile(real):  # noqa: PTH113 - Path's raises for a name that is too long
            raise element.error(f"{path}: no such file; check the path")
        if real not in self._files:
            self._gather(path, including)

    def _tree(self, name: str, user: Element, within: tuple[str, ...], depth: int) -> Blueprint:
        if name not in self._trees:
            raise user.error(f"there is no tree {name!r:.60}; {nearest_of(name, self._trees)}")
        if name in within:
            circle = " > ".join([*within[within.index(name) :], name])
            raise user.error(f"a tree contains itself ({circle}); recursion is not allowed")
        tree = self._trees[name]
        if len(tree.children) != 1:
            raise tree.error(
                f"a <BehaviorTree> holds one node, not {len(tree.children)}; use a <Sequence>"
            )
        self._used.add(name)
        return self._node(tree.children[0], (*within, name), depth)

    def _node(
        self, element: Element, within: tuple[str, ...], depth: int, parent: str = ""
    ) -> Blueprint:
        self._count += 1
        if depth >= MAX_DEPTH:
            raise element.error(f"the tree is more than {MAX_DEPTH} levels deep; flatten it")
        if self._count > MAX_NODES:
            raise element.error(f"with its subtrees the tree has more than {MAX_NODES} nodes")
        words = {k: v for k, v in element.attributes.items() if k not in _EDITORS_NOTES}
        tag = element.tag
        if tag in _CATEGORIES or tag == "SubTree":
            if "ID" not in words:
                raise element.error(f"<{tag}> needs an ID")
            tag = words.pop("ID")
        if scripting := _SCRIPTING.intersection([tag, *words]):
            raise element.error(f"{min(scripting)} {_NO_SCRIPTS}")
        name = words.pop("name", "") or tag
        ports = {port: _value(port, text) for port, text in words.items()}
        if element.tag == "SubTree" or (tag not in self._registry and tag in self._trees):
            return self._subtree(element, name, ports, self._tree(tag, element, within, depth + 1))
        if tag not in self._registry:
            hint = nearest_of(tag, [*self._registry, "SubTree"])
            raise element.error(f"there is no node {tag!r:.60}; {hint}")
        kind = self._registry[tag]
        if kind.parents and parent not in kind.parents:
            raise element.error(
                f"<{tag}> must stand directly in a <{'> or a <'.join(kind.parents)}>"
            )
        # Groot writes out every port, and leaves empty those that are not set.
        ports = {k: v for k, v in ports.items() if v != "" or not _is_unset(kind, k)}
        try:
            ports = kind.check(ports, len(element.children))
        except BadInput as error:
            raise element.error(f"{tag}: {error}") from None
        children = [self._node(child, within, depth + 1, tag) for child in element.children]
        kind.check_branch(
            branch := Blueprint(kind, name, ports, tuple(children), error=element.error)
        )
        return branch

    def _subtree(
        self, element: Element, name: str, ports: dict[str, Any], tree: Blueprint
    ) -> Blueprint:
        if element.children:
            raise element.error("a <SubTree> takes no children")
        if "__shared_blackboard" in ports:
            raise element.error("__shared_blackboard is of format 3; write _autoremap")
        try:
            autoremap = _AUTOREMAP.checked(ports.pop("_autoremap", False))
        except BadInput as error:
            raise element.error(str(error)) from None
        return Blueprint(SubTree, name, ports, (tree,), autoremap, element.error)


def _value(port: str, text: str) -> Key | str:
    bare = text.strip()
    if bare in ("{=}", "="):
        return Key(port)
    if len(bare) > 2 and bare[0] + bare[-1] == "{}":
        return Key(bare[1:-1].strip())
    return text


def _is_unset(kind: type[TreeNode], name: str) -> bool:
    """Whether an empty attribute stands for no value, rather than for empty text."""
    port = kind.ports.get(name)
    if isinstance(port, Input) and port.kind in (str, object):
        return isinstance(port.default, str | None)
    return port is not None
