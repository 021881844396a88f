"""Keeps each tab's city across a reload, and frees those that nobody comes back to.

A tab stores a random key in the browser, and shows it when its page loads. A duplicated tab shows the key of
one that is still open. It gets a copy of that city under a new key, so that neither can change the other.
"""

import secrets
import threading
import time
from collections.abc import Callable

from abm.app.controller import Controller

MINUTES_KEPT = 30
MOST_KEPT = 10
MOST_PEOPLE_KEPT = 4_000_000
"""The limits are of cities whose page has gone. Past them, the one that was left first is freed."""


class Tabs:
    """All the cities of a server. Any thread may call it."""

    def __init__(self, new: Callable[[], Controller]) -> None:
        self._new = new
        self._open: dict[str, Controller] = {}
        self._left: dict[str, tuple[Controller, float]] = {}
        self._lock = threading.Lock()

    def enter(self, key: object) -> tuple[str, Controller]:
        """The city of a page that has loaded, and the key to show next time."""
        key = str(key)
        with self._lock:
            left, original = self._left.pop(key, None), self._open.get(key)
        if left:
            controller = left[0]
            controller.connect()
        else:
            key, controller = secrets.token_urlsafe(), original.copy() if original else self._new()
        with self._lock:
            self._open[key] = controller
        return key, controller

    def leave(self, key: str) -> None:
        """Its page has gone. Its work stops now, and its city is kept for a while."""
        controller = self._open[key]
        controller.disconnect()
        with self._lock:
            self._left[key] = self._open.pop(key), time.monotonic()

    def free_abandoned(self) -> None:
        """Apply the limits."""
        while controller := self._next_to_free():
            controller.close()

    def keep_freeing(self) -> None:
        """The same for ever, as the work of a thread."""
        while True:
            time.sleep(1)
            self.free_abandoned()

    def _next_to_free(self) -> Controller | None:
        with self._lock:
            if not self._left:
                return None
            key, (_, since) = next(iter(self._left.items()))
            people = sum(controller.people for controller, _ in self._left.values())
            is_old = time.monotonic() - since > 60 * MINUTES_KEPT
            if is_old or len(self._left) > MOST_KEPT or people > MOST_PEOPLE_KEPT:
                return self._left.pop(key)[0]
            return None
