"""One side of a comparison of checkouts: a script that takes an order on each line, and answers with a line.

It runs on the other checkout's code too, so it uses only what every release's `benchmarks.speed` offers.
"""

import json
import sys
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import facetwise.engine
from benchmarks import problems, speed
from benchmarks.problems.wide import wide


def main() -> None:
    study: Any = None
    for line in sys.stdin:
        reply: Any = None
        match json.loads(line):
            case ["where"]:
                reply = [str(Path(str(module.__file__)).resolve()) for module in (facetwise.engine, speed)]
            case ["long", feedback, length]:
                study = speed.long_study(feedback, length)
            case ["problem", feedback, name, data]:
                study = speed.Study("auto", problems.load(name, data and Path(data)), feedback)
            case ["wide", feedback, shape]:
                study = speed.Study("auto", wide(*shape), feedback)
            case ["step"]:
                with threadpool_limits(1):
                    study.advance()
                reply = study.seconds[-1]
            case ["click", seed]:
                reply = speed.time_clicks(problems.load("coffee").problem, seed)[0]
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
