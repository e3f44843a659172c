"""How often Python looks for cyclic garbage."""

import gc


def collect_less_often() -> None:
    """At the default pace, half the time of loading a study of 50,000 rows goes into rescanning those rows."""
    gc.set_threshold(50_000, 10, 10)
