"""Telling a person what is going on. All of it goes to standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

_console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def say(text: str, style: str = "") -> None:
    _console.print(text, style=style)


@contextmanager
def status(text: str) -> Iterator[Callable[[str], None]]:
    """A line that a terminal shows while the block lasts. Call the result to change it."""
    if not _console.is_terminal:
        yield lambda _: None
        return
    with _console.status(Text(text)) as line:
        yield lambda news: line.update(Text(news))
