"""YAML that people wrote: read safely, with errors that name the line."""

import re
from pathlib import Path
from typing import Any

import yaml

from gofer_core.errors import BadInput
from gofer_core.files import read_text

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000  # with aliases expanded, which is how a few lines become gigabytes
MAX_DEPTH = 40
MAX_DIGITS = 40

# Text copied from a web page has no-break spaces where YAML needs plain ones.
_PASTED_SPACE = re.compile(r"(?:^|(?<=[:,]))[ \xa0]+", re.MULTILINE)
_MENDS = {"'\\t'": "; YAML takes spaces, not tabs", "'`'": "; remove the ``` lines around it"}


class _Loader(yaml.SafeLoader):
    """Reads `5e-2` as a number, as YAML 1.2 does, and refuses a key that is given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"{key.value!r} is given twice; remove one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        """PyYAML's own errors for a value that does not fit its tag are of any kind."""
        if not isinstance(node, yaml.ScalarNode):
            return super().construct_object(node, deep)
        try:
            if node.tag.endswith(":int") and len(node.value) > MAX_DIGITS:
                raise ValueError("too many digits")
            value = super().construct_object(node, deep)
            if isinstance(value, str) and "\0" in value.encode().decode():
                raise ValueError("no text holds a zero byte")
        except (ValueError, LookupError, AttributeError):
            kind = node.tag.rpartition(":")[2]
            problem = f"{node.value!a:.40} is no usable {kind}; put it in quotes if it is text"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from None
        return value


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+.0123456789"),
)


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's top-level mapping."""
    # Bytes of a legacy code page do no harm in a comment, and show as "?" anywhere else.
    return parse_yaml(read_text(path, MAX_BYTES).encode(errors="replace").decode(), path)


def parse_yaml(text: str, path: object) -> dict[str, Any]:
    """The top-level mapping of `text`, which came from `path`."""
    if len(text) > MAX_BYTES:
        raise BadInput(f"{path}: is longer than the limit of {MAX_BYTES:,} characters")
    text = _PASTED_SPACE.sub(lambda spaces: " " * len(spaces[0]), text)
    try:
        _check_size(text)
        content = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        mend = next((mend for sign, mend in _MENDS.items() if sign in str(error.problem)), "")
        raise BadInput(f"{path}{line}: {error.problem}{mend}") from None
    except yaml.YAMLError:
        raise BadInput(f"{path}: is not a text file; expected YAML") from None
    except ValueError as error:
        raise BadInput(f"{path}: {error}; put the value in quotes if it is text") from None
    if not isinstance(content, dict):
        raise BadInput(f"{path}: expected YAML with 'name: value' lines")
    return content


def _check_size(text: str) -> None:
    """Count the values that loading would make, without making them."""
    total = 0
    sizes: dict[str | None, int] = {}
    enclosing: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.AliasEvent):
            is_endless = any(anchor == event.anchor for anchor, _ in enclosing)
            total += MAX_VALUES if is_endless else sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = enclosing.pop()
            sizes[anchor] = total - before
        else:
            if isinstance(event, yaml.CollectionStartEvent):
                enclosing.append((event.anchor, total))
            total += 1
        if total > MAX_VALUES or len(enclosing) > MAX_DEPTH:
            problem = f"over the limit of {MAX_VALUES:,} values, nested {MAX_DEPTH} deep"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)  # type: ignore[arg-type]
