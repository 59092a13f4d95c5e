"""Keeping one serial device talking: opening its port, saying what is wrong, and trying again."""

import errno
import logging
import math
import os
import select
import termios
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing, suppress

import serial

from gofer_core.devices import Device

RETRY = 0.3  # seconds between two attempts to open a port
WRITE_TIMEOUT = 0.1  # seconds; a port that takes longer is as good as unplugged
LAST_WORDS = 0.5  # seconds after the last reading within which bytes are not taken for noise
BITS_A_BYTE = 10  # with its start and stop bits


class Port:
    def __init__(self, path: str, baud: int, dtr: bool) -> None:
        self.baud = baud
        self.heard = -math.inf  # when the last byte came
        self._serial = serial.Serial(None, baud, write_timeout=WRITE_TIMEOUT, exclusive=True)
        self._serial.port, self._serial.dtr = path, dtr
        self._serial.open()

    def read(self, seconds: float) -> bytes:
        """All that has come, waiting at most `seconds` for the first of it."""
        number = self._serial.fileno()
        if not select.select([number], [], [], max(0.0, seconds))[0]:
            return b""
        if not (data := os.read(number, 1 << 16)):
            raise OSError(errno.ENODEV, "the device is gone")
        self.heard = time.monotonic()
        return data

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def set_dtr(self, on: bool) -> None:
        with suppress(OSError):  # Not every port has the line.
            self._serial.dtr = on

    def transit(self, size: int) -> float:
        """The seconds that `size` bytes spend on the wire."""
        return size * BITS_A_BYTE / self.baud

    def close(self) -> None:
        self._serial.close()


class Driver(ABC):
    """The conversation with one device. No method blocks for more than a moment."""

    patience = 2.0  # seconds without a good packet, after which the port is opened afresh
    dtr = True
    fault = ""  # the device's own reason for giving no readings
    hint = "that it has power and that its TX and RX wires are crossed"

    @abstractmethod
    def greet(self, port: Port) -> None:
        """Start over, on a port that has just been opened."""

    @abstractmethod
    def exchange(self, port: Port) -> bool:
        """Talk for a moment. Returns whether the device said something that made sense."""

    def part(self, port: Port) -> None:  # noqa: B027
        """Leave the device at rest."""

    def trouble(self) -> str:
        """What is wrong with the device, though its port is fine."""
        return ""


class Link:
    """Runs a driver on a thread of its own. `tell` hears whether all is well, and a sentence."""

    def __init__(
        self, name: str, device: Device, driver: Driver, tell: Callable[[bool, str], None]
    ) -> None:
        self._name, self._driver, self._tell = name, driver, tell
        self._model, self._path, self._baud = device.model, str(device.port), device.baud_rate
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def open(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Returns when the driver has parted from the device."""
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                with closing(Port(self._path, self._baud, self._driver.dtr)) as port:
                    self._converse(port)
            except (OSError, termios.error, ValueError) as error:
                self._tell(False, self._why_not_open(error))
            self._closing.wait(RETRY)

    def _converse(self, port: Port) -> None:
        try:
            self._listen(port)
        except (OSError, termios.error):
            self._tell(False, f"{self._path} was unplugged; check its cable and its power")
        except Exception as error:  # The thread must live on: it is what stops the wheels.
            logging.getLogger(__name__).exception("the %s bridge failed", self._name)
            self._tell(False, f"the bridge failed with {error!r}; please report this")
        finally:
            with suppress(Exception):  # A driver that has failed may fail here too.
                self._driver.part(port)

    def _listen(self, port: Port) -> None:
        driver, understood = self._driver, time.monotonic()
        driver.greet(port)
        while not self._closing.is_set():
            if driver.exchange(port):
                understood = time.monotonic()
                trouble = driver.trouble()
                self._tell(not trouble, trouble or f"{self._model} on {self._path}")
            elif time.monotonic() - understood > driver.patience:
                self._tell(False, self._why_not_understood(port.heard > understood + LAST_WORDS))
                return

    def _why_not_understood(self, noisy: bool) -> str:
        name, place = self._name, f"{self._path} at {self._baud} baud"
        if noisy and self._driver.fault:
            return self._driver.fault
        if noisy:
            return (
                f"the data on {place} is not that of {self._model}: a wrong baud rate, or another "
                f"device; check {name}.baud, {name}.model and {name}.port in the robot file"
            )
        return f"no data on {place} for {self._driver.patience:g} s; check {self._driver.hint}"

    def _why_not_open(self, error: Exception) -> str:
        path, name, code = self._path, self._name, getattr(error, "errno", None)
        if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
            return (
                f"{path} does not exist; plug the device in, or set {name}.port to one of "
                "`ls /dev/serial/by-id`"
            )
        if code in (errno.EACCES, errno.EPERM):
            return (
                f"no permission to open {path}; run `sudo usermod -aG dialout $USER` and log in "
                "again"
            )
        if code in (errno.EBUSY, errno.EAGAIN):
            return f"{path} is in use by another program; `fuser -v {path}` names it"
        return f"{path} cannot be used as a serial port ({error}); check {name}.port and its baud"
