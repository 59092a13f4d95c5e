"""What every emulated device can do."""


class Emulator:
    """It lives in the simulation's time, and leaves what it says in `output`."""

    def __init__(self) -> None:
        self.output = bytearray()

    def opened(self) -> None:
        """A program has opened the port."""

    def hear(self, data: bytes) -> None:
        """Bytes have come from the host."""

    def step(self) -> None:
        """The simulation has moved on."""
