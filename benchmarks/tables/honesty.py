"""Tables of how far the engine's own word can be trusted: its chances, its intervals and its advice to stop."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from benchmarks.play import checkpoints
from benchmarks.runs import Run
from benchmarks.suites import SETTINGS
from benchmarks.tables.figures import MISSING, Stored, estimate, figure, markdown, ratio, shown

BANDS = {"Below 0.5": (0, 0.5), "0.5 to 0.8": (0.5, 0.8), "0.8 and up": (0.8, 2)}
ADVICE = {"stop": "Stop", "little": "Little to gain"}


def _audited(stored: Stored) -> Iterator[tuple[str, list[Run]]]:
    for name in SETTINGS:
        cells = (runs for (setting, *_), runs in stored.cells.items() if setting == name)
        if runs := [run for cell in cells for run in cell if "chance" in run.figures]:
            yield name, runs


def _band(runs: Sequence[Run], low: float, high: float, when: slice) -> list[str]:
    """The mean stated chance, how often it came true, and the number of statements."""
    claims = [
        [
            (chance, right)
            for chance, right in list(zip(run.figures["chance"], run.figures["right"], strict=True))[when]
            if low <= chance < high
        ]
        for run in runs
    ]
    stated = [chance for own in claims for chance, _ in own]
    true = ratio([(sum(right for _, right in own), len(own)) for own in claims])
    return [f"{fmean(stated):.2f}" if stated else MISSING, shown(true), str(len(stated))]


def chances(stored: Stored) -> str:
    rows = [
        [SETTINGS[setting].title, band, *_band(runs, *ends, slice(None)), *_band(runs, *ends, slice(-1, None))]
        for setting, runs in _audited(stored)
        if SETTINGS[setting].noise or SETTINGS[setting].person
        for band, ends in BANDS.items()
    ]
    return markdown(["Setting", "Band", "Stated", "True", "Statements", "Stated at the end", "True", "Runs"], rows)


def intervals(stored: Stored) -> str:
    rows = []
    for setting, runs in _audited(stored):
        shares = [[figure(name)(run) for run in runs if name in run.figures] for name in ("tried", "untried")]
        if all(shares):
            rows.append([SETTINGS[setting].title, *(estimate(each).show(".1%") for each in shares), str(len(runs))])
    return markdown(
        ["90% intervals that hold the true value", "At tried settings", "At untried settings", "Runs"], rows
    )


def stopping(stored: Stored) -> str:
    rows = []
    for name, runs in _audited(stored):
        setting = SETTINGS[name]
        for advice, title in ADVICE.items():
            ends = [round(run.figures.get(advice, [setting.budget])[0]) for run in runs]
            costs = [run.gap(checkpoints(setting).index(end)) - run.gap() for run, end in zip(runs, ends, strict=True)]
            saved = estimate([setting.budget - end for end in ends])
            early = f"{sum(end < setting.budget for end in ends)} of {len(runs)}"
            rows.append([setting.title, title, early, saved.show(".1f"), estimate(costs).show("+.3f")])
    return markdown(
        ["Setting", "Ending at the advice", "Runs that end early", "Answers saved", "Change in gap left"], rows
    )
