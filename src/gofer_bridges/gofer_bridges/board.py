"""What the motor bridge needs of a board with two channels."""

from abc import ABC, abstractmethod

from gofer_bridges.link import Port

Pair = tuple[float, float]
Counts = tuple[int, int]


class Board(ABC):
    patience: float  # seconds for which it may be silent
    hint: str  # what to check when it is
    boot = 0.0  # seconds for which it must be left alone after its port is opened

    @abstractmethod
    def greet(self, port: Port) -> None: ...

    @abstractmethod
    def set_speeds(self, port: Port, ticks_a_second: Pair) -> None:
        """Have the board's own loop hold each channel's encoder at a speed."""

    @abstractmethod
    def set_powers(self, port: Port, shares: Pair) -> None:
        """Give each channel from -1 to 1 of its full power."""

    @abstractmethod
    def ask_counts(self, port: Port) -> None: ...

    @abstractmethod
    def counts_in(self, data: bytes) -> list[Counts]:
        """The answers to `ask_counts` that `data` completes."""
