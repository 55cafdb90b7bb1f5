"""Work in the background of which only the latest request matters."""

import threading
import time
from collections.abc import Callable
from typing import Any

GRACE = 0.12  # seconds that outdated work may go on, so that a drag still shows pictures


class Outdated(BaseException):
    """Stops work that a newer request has replaced. `except Exception` lets it through."""


class Latest:
    """Calls `work(request)` in a thread. A request that is still waiting gives way to a newer."""

    def __init__(self, work: Callable[[Any], None]) -> None:
        self._work = work
        self._lock = threading.Lock()
        self._waiting: list[Any] = []
        self._started = 0.0
        self.idle = threading.Event()
        self.idle.set()

    def request(self, request: Any) -> None:
        with self._lock:
            self._waiting = [request]
            if self.idle.is_set():
                self.idle.clear()
                threading.Thread(target=self._serve, name="tdse-explorer", daemon=True).start()

    def check(self) -> float:
        """For `work` to call now and then: raises if it is outdated, or gives its age."""
        age = time.monotonic() - self._started
        if self._waiting and age > GRACE:
            raise Outdated
        return age

    def _serve(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self.idle.set()
                    return
                request = self._waiting.pop()
            self._started = time.monotonic()
            try:
                self._work(request)
            except Outdated:
                continue
            except BaseException:
                self.idle.set()  # the next request starts a new thread
                raise
