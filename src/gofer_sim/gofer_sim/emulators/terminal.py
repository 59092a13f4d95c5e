"""A pseudo-terminal that stands in for a USB serial adapter."""

import array
import fcntl
import os
import select
import tty
from contextlib import suppress
from pathlib import Path

import numpy as np

from gofer_sim.emulators.emulator import Emulator

TCGETS2, OUTPUT_SPEED = 0x802C542A, 10  # Linux's way to read any baud rate, and where it puts it


class Terminal:
    """`link` stays the same across replugging, as a path in /dev/serial/by-id does."""

    def __init__(self, link: Path, baud: int, device: Emulator, rng: np.random.Generator) -> None:
        self.link, self.device = link, device
        self.silent = False
        self.is_open = False  # by a program at the other end
        self.master: int | None = None
        self._baud, self._rng = baud, rng

    def plug(self) -> None:
        self.silent = False
        if self.master is None:
            self.master, slave = os.openpty()
            tty.setraw(slave)
            os.set_blocking(self.master, False)
            self.link.unlink(missing_ok=True)
            self.link.symlink_to(os.ttyname(slave))
            os.close(slave)

    def unplug(self) -> None:
        if self.master is not None:
            self.link.unlink(missing_ok=True)
            os.close(self.master)
            self.master, self.is_open = None, False

    def carry(self) -> None:
        """Pass bytes both ways. At a wrong baud rate they arrive as noise."""
        if self.master is not None:
            poll = select.poll()
            poll.register(self.master, select.POLLIN)
            events = sum(event for _, event in poll.poll(0))
            was_open, self.is_open = self.is_open, not events & select.POLLHUP
            if self.is_open and not was_open:
                self.device.opened()
            with suppress(OSError):  # The other end may close, or stop reading, at any moment.
                if events & select.POLLIN:
                    self.device.hear(self._as_received(self.master, os.read(self.master, 4096)))
                if self.device.output and self.is_open and not self.silent:
                    os.write(self.master, self._as_received(self.master, bytes(self.device.output)))
        self.device.output.clear()

    def _as_received(self, master: int, data: bytes) -> bytes:
        settings = array.array("I", [0] * 16)
        fcntl.ioctl(master, TCGETS2, settings)
        return data if settings[OUTPUT_SPEED] == self._baud else self._rng.bytes(len(data))
