"""The limit on failed sign-ins."""

import logging
import threading
import time

from facetwise.app.errors import TooManyAttempts
from facetwise.app.limits import MAX_FAILED_SIGN_INS_A_MINUTE

logger = logging.getLogger(__name__)

WINDOW_SECONDS = 60
MAX_ADDRESSES = 10_000


class Attempts:
    """Counts only failures, so a stranger at the same address cannot lock out a valid token."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        # By address, the oldest first: when its window began, and its failures since.
        self._windows: dict[str, tuple[float, int]] = {}

    def count_failure(self, address: str) -> None:
        now = time.monotonic()
        with self._lock:
            while self._windows:
                oldest = next(iter(self._windows))
                if self._windows[oldest][0] > now - WINDOW_SECONDS and len(self._windows) <= MAX_ADDRESSES:
                    break
                del self._windows[oldest]
            began, failures = self._windows.get(address, (now, 0))
            self._windows[address] = began, failures + 1
        if failures == MAX_FAILED_SIGN_INS_A_MINUTE:
            logger.warning("Too many failed sign-ins from %s", address)
        if failures >= MAX_FAILED_SIGN_INS_A_MINUTE:
            raise TooManyAttempts("Too many failed sign-ins from this address. Wait a minute, or use a valid link.")
