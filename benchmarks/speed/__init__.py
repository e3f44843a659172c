"""Speed, as ratios in one run on one core: `python -m benchmarks.speed --help`.

`side.py` imports these names from whichever checkout it times, so they keep their arguments.
"""

from benchmarks.clicks import time_clicks
from benchmarks.speed.studies import Study, long_study

__all__ = ["Study", "long_study", "time_clicks"]
