"""Changing values in YAML that a person wrote. Comments, layout and encoding stay as they are."""

import codecs
import gzip
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import yaml
from yaml import MappingNode, ScalarNode

from gofer_core.errors import BadInput
from gofer_core.files import open_text, read_bytes
from gofer_core.yaml_file import MAX_BYTES, read_yaml

Value = bool | float


def edited(path: Path, changes: Mapping[str, Value]) -> bytes:
    """The file's content with `changes`, whose names have dots. What is missing is added."""
    read_yaml(path)
    with open_text(path) as stream:
        stream.reconfigure(newline="")
        text, encoding, errors = stream.read(), stream.encoding, stream.errors or "strict"
    for name, value in changes.items():
        try:
            text = _with(text, name.split("."), in_yaml(value))
        except BadInput as error:
            raise BadInput(f"{path}: {error}; set {name} to {in_yaml(value)} by hand") from None
    if encoding == "utf-8-sig" and not read_bytes(path, 4 * MAX_BYTES).startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    content = text.encode(encoding, errors)
    return gzip.compress(content) if path.suffix == ".gz" else content


def in_yaml(value: Value) -> str:
    """YAML 1.1 would read `1e-05` as text."""
    text = json.dumps(value)
    return text if "." in text or isinstance(value, bool) else text.replace("e", ".0e")


def _with(text: str, names: Sequence[str], value: str) -> str:
    readable = text.encode(errors="replace").decode()
    if any(isinstance(token, yaml.AliasToken) for token in yaml.scan(readable)):
        raise BadInput("it has aliases, through which one change could make others")
    node = yaml.compose(readable, yaml.SafeLoader)
    while names and isinstance(node, MappingNode):
        child = next((child for key, child in node.value if key.value == names[0]), None)
        if child is None:
            return _add(text, node, names, value)
        node, names = child, names[1:]
    if not isinstance(node, ScalarNode):
        raise BadInput("it has a group where a value belongs")
    start, end = node.start_mark.index, node.end_mark.index
    return text[:start] + " " * (start == end) + _nested(names, value) + text[end:]


def _add(text: str, group: MappingNode, names: Sequence[str], value: str) -> str:
    entry = f"{names[0]}: {_nested(names[1:], value)}"
    if group.flow_style:
        at: int = group.value[-1][1].end_mark.index if group.value else group.end_mark.index - 1
        return text[:at] + ", " * bool(group.value) + entry + text[at:]
    last: yaml.Node = group
    while isinstance(last, yaml.CollectionNode) and not last.flow_style:
        last = last.value[-1][1] if isinstance(last, MappingNode) else last.value[-1]
    at = last.end_mark.index
    if text[at - 1] in "\r\n":  # a block scalar takes its line's end with it
        at = len(text[:at].rstrip("\r\n"))
    while at < len(text) and text[at] not in "\r\n":
        at += 1
    newline = next((end for end in ("\r\n", "\r") if end in text), "\n")
    indent: int = group.value[0][0].start_mark.column
    return text[:at] + newline + " " * indent + entry + text[at:]


def _nested(names: Sequence[str], value: str) -> str:
    return f"{{{names[0]}: {_nested(names[1:], value)}}}" if names else value
