"""A node's typed inputs and outputs. They are declared in its class, and used as attributes."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from gofer_core.errors import BadInput
from gofer_core.names import nearest_of
from gofer_executive.tree.blackboard import Key

if TYPE_CHECKING:
    from gofer_executive.tree.nodes import TreeNode

Value = TypeVar("Value")

REQUIRED: Any = object()
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_PARSERS: dict[type, Callable[[str], Any]] = {
    float: float,
    int: int,
    bool: lambda text: _TRUTHS[text.strip().lower()],
    str: str,
    object: str,
}
_WORDS = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}


class Port(Generic[Value]):
    default: Any = None

    def __init__(self, kind: type[Value], *, name: str = "") -> None:
        """`name` is its name in XML, if that cannot be the attribute's."""
        self.kind, self.name = kind, name

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name

    def checked(self, value: Any) -> Any:
        """`value` as the port's type, or BadInput."""
        return value


class Input(Port[Value]):
    """Reads a constant, or the blackboard. `default` also stands in for an entry that is unset.

    `parse` makes a value of text, or raises ValueError. `least` bounds a number.
    """

    def __init__(
        self,
        kind: type[Value],
        default: Value | Key | None = REQUIRED,
        *,
        parse: Callable[[str], Value] | None = None,
        least: float = -math.inf,
        name: str = "",
    ) -> None:
        super().__init__(kind, name=name)
        self.default, self._least = default, least
        self._parse = parse or _PARSERS.get(kind)

    def __get__(self, node: TreeNode, owner: type) -> Value:
        value = node.given.get(self.name, self.default)
        if isinstance(value, Key):
            key, value = value.name, node.board.get(value.name)
            if value is not None:
                value = self.checked(value)
            elif self.default is REQUIRED:
                raise BadInput(f"{self.name} is {{{key}}}, which nothing has set")
            elif not isinstance(self.default, Key):
                value = self.default
        return value  # type: ignore[no-any-return]

    def checked(self, value: Any) -> Any:
        wanted = _WORDS.get(self.kind, f"a {self.kind.__name__}")
        try:
            if isinstance(value, str) and self._parse:
                value = self._parse(value)
            elif self.kind is float and isinstance(value, int):
                value = float(value)
        except (ValueError, KeyError):
            raise BadInput(f"{self.name} takes {wanted}, not {value!r:.60}") from None
        if not isinstance(value, self.kind):
            mend = "; name an entry of the blackboard, in braces" * isinstance(value, str)
            raise BadInput(f"{self.name} takes {wanted}, not {value!r:.60}{mend}")
        if isinstance(value, float) and not math.isfinite(value):
            raise BadInput(f"{self.name} must be finite, not {value}")
        if isinstance(value, int | float) and abs(value) > 1e15:
            raise BadInput(f"{self.name} must be smaller than 1e15")
        if isinstance(value, int | float) and value < self._least:
            raise BadInput(f"{self.name} must be at least {self._least:g}, not {value:g}")
        return value


class Choice(Input[str]):
    """One of a few words. The first is the default."""

    def __init__(self, *words: str) -> None:
        super().__init__(str, words[0])
        self._words = words

    def checked(self, value: Any) -> Any:
        word = super().checked(value).strip()
        if word not in self._words:
            raise BadInput(f"{self.name} cannot be {word!r:.60}; {nearest_of(word, self._words)}")
        return word


class Output(Port[Value]):
    """Writes to the blackboard, if it was given a Key. Reading it gives what was last written."""

    def __get__(self, node: TreeNode, owner: type) -> Value | None:
        return node.written.get(self.name)

    def __set__(self, node: TreeNode, value: Value) -> None:
        node.written[self.name] = value
        if key := node.given.get(self.name):
            node.board[key.name] = value

    def checked(self, value: Any) -> Any:
        raise BadInput(f"{self.name} is an output; name an entry of the blackboard, in braces")
