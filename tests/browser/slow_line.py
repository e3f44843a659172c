"""A line on which replies come late, and not in the order of their requests."""

import random
from contextlib import contextmanager
from pathlib import Path

SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
SLOW_MS, QUICK_MS = (200, 450), (10, 60)


class SlowLine:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def connect(self, context):
        """Slow and quick replies take turns, so of two requests that overlap the later often comes back first."""
        delays = [self.random.randint(*span) for span in (SLOW_MS, QUICK_MS) * 20]
        context.add_init_script(f"(\n{SCRIPT})({delays})")

    @contextmanager
    def holding(self, page):
        """No reply reaches the page inside this block. At its end, once one has come, they do: the last one first."""
        page.evaluate("slowLine.hold()")
        yield
        page.evaluate("slowLine.arrival()")
        page.evaluate("slowLine.release()")
