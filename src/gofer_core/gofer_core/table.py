"""Tables of numbers with named columns, as people and spreadsheets save them."""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.files import read_text
from gofer_core.pose import Array

MAX_BYTES = 50_000_000
HEADER_WITHIN = 20  # lines; a title may stand above it
SEPARATORS = ",;\t| "

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    path: Path
    columns: Mapping[str, Array]
    lines: Sequence[int]  # of each row, in the file

    def values(self, names: Sequence[str]) -> Array:
        return np.column_stack([self.columns[name] for name in names])

    def error(self, row: int, text: object) -> BadInput:
        return BadInput(f"{self.path}, line {self.lines[row]}: {text}")


def read_table(path: Path, needed: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """Columns are found by name, in any order and case. Others and blank rows are skipped."""
    text = read_text(path, MAX_BYTES)
    separator, header_line, header = _find_header(path, text, needed)
    names = [name for name in (*needed, *optional) if name in header]
    if twice := [name for name in names if header.count(name) > 1]:
        raise BadInput(f"{path}, line {header_line}: two columns are named {twice[0]}; remove one")
    places, lines, rows = [header.index(name) for name in names], [], []
    for line, cells in _rows(path, text, separator):
        if line <= header_line or not any(cells) or _is_comment(cells):
            continue
        if any(cells[len(header) :]) or len(cells) <= max(places):
            raise BadInput(
                f"{path}, line {line}: has {len(cells)} values under {len(header)} headings; "
                "with decimal commas, separate them by semicolons"
            )
        if [_heading(cell) for cell in cells[: len(header)]] != header:  # as after `cat`
            rows.append([_number(cells[at], f"{path}, line {line}, {header[at]}") for at in places])
            lines.append(line)
    if not rows:
        raise BadInput(f"{path}: has no rows under its headings")
    return Table(path, dict(zip(names, np.array(rows).T, strict=True)), lines)


def _find_header(path: Path, text: str, needed: Sequence[str]) -> tuple[str, int, list[str]]:
    missing = list(needed)
    for line, words in enumerate(text[:100_000].split("\n")[:HEADER_WITHIN], 1):
        for separator in SEPARATORS:
            for _, cells in _rows(path, words.lstrip("# "), separator):
                header = [_heading(cell) for cell in cells]
                missing = min(missing, [name for name in needed if name not in header], key=len)
                if not missing:
                    return separator, line, header
    raise BadInput(
        f"{path}: has no column {', '.join(missing)}; its first line should be {','.join(needed)}"
    )


def _rows(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise BadInput(f"{path}, line {reader.line_num}: is not a table ({error})") from None


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's #N/A or #WERT! is no comment, or its row would be lost."""
    is_error = cells[0].isupper() or cells[0].startswith("###")
    return cells[0].startswith(("#", "```")) and not (
        is_error and any(map(_NUMBER.match, cells[1:]))
    )


def _heading(cell: str) -> str:
    return cell.strip("#\ufeff ").lower()


def _number(cell: str, place: str) -> float:
    plain = cell.lstrip("'").replace(",", ".").replace("\N{MINUS SIGN}", "-")
    if not (_NUMBER.fullmatch(plain) and math.isfinite(value := float(plain))):
        raise BadInput(f"{place}: {cell!r:.40} is not a number; write it like -0.25, with no unit")
    return value
