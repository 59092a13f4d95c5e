"""Ctrl-C between callbacks. Inside one, the executor would report it as a fault."""

import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack

ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Interrupts(ExitStack):
    """Until it is closed, it takes over those signals that raise KeyboardInterrupt."""

    def __init__(self) -> None:
        super().__init__()
        self._is_holding = self._is_due = False
        if _is_main_thread():
            for number in ENDINGS:
                if signal.getsignal(number) is signal.default_int_handler:
                    self.callback(signal.signal, number, signal.signal(number, self._hear))

    def hold_during(self, work: Callable[[float], object], seconds: float) -> None:
        """A first Ctrl-C is raised after `work`. A second is raised at once, as it may be stuck."""
        self._is_holding, self._is_due = _is_main_thread(), False
        try:
            work(seconds)
        finally:
            self._is_holding = False
        if self._is_due:
            raise KeyboardInterrupt

    def _hear(self, *_: object) -> None:
        if self._is_due or not self._is_holding:
            raise KeyboardInterrupt
        self._is_due = True


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
