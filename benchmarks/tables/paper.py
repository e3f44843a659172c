"""Our runs beside the figures that the paper publishes."""

import math
from collections.abc import Sequence
from statistics import median

from benchmarks.problems import load
from benchmarks.tables.figures import Estimate, Stored, estimate, markdown

# Zhu and Bemporad's mean and standard deviation after 100 evaluations, for PWAS and for PWASp, and their runs.
PUBLISHED = {
    "func-2c": ((0.2049, 0.0022), (0.1813, 0.0443), 20),
    "func-3c": ((0.5282, 0.2117), (0.4542, 0.2078), 20),
    "ackley-5c": ((-1.1148, 0.4077), (-1.8857, 0.5795), 20),
    "horst6": ((-62.579, 3.5275e-08), (-56.5539, 8.3454), 20),
    "ros-cam": ((-1.1151, 0.3167), (0.9054, 1.72), 20),
    "xg-mnist": ((0.9585, 0.003), (0.9576, 0.0036), 10),
}


def against_paper(stored: Stored, method: str, problems: Sequence[str]) -> str:
    rows = []
    for setting, name in (("measured-100", "PWAS"), ("compared-100", "PWASp")):
        for problem in problems:
            if not (runs := stored.runs(setting, method, problem)):
                continue
            measured, compared, repeats = PUBLISHED[problem]
            mean, deviation = measured if name == "PWAS" else compared
            sign, finals = load(problem).problem.sign, [run.curve[-1] for run in runs]
            theirs, ours = Estimate(mean, deviation / math.sqrt(repeats)), estimate(finals)
            worst = sign * min(sign * value for value in finals)
            # No finer than the paper prints its means.
            digits = 3 if (problem, name) == ("horst6", "PWAS") else 4
            lead = sign * (round(ours.mean, digits) - theirs.mean)
            margin = 2 * math.hypot(ours.error, theirs.error)
            verdict = "as good" if lead >= 0 else "within error" if lead >= -margin else "**worse**"
            figures = f"{theirs.mean:.4f}", ours.show(".4f"), f"{median(finals):.4f}", f"{worst:.4f}"
            rows.append([f"{problem}, {name}", *figures, verdict])
    return markdown(["", "Paper", f"`{method}`, mean", "Median", "Worst", "Ours is"], rows)
