"""Tables of how far the engine's own word can be trusted: its chances, bounds, intervals and advice to stop.

They hold only problems that the method was not tuned on.
"""

from collections.abc import Iterator, Sequence
from statistics import fmean

from benchmarks.play import checkpoints
from benchmarks.problems import HELD_OUT
from benchmarks.runs import Run
from benchmarks.suites import SETTINGS
from benchmarks.tables.figures import Stored, estimate, figure, markdown, ratio, shown

BANDS = {"Below 0.5": (0, 0.5), "0.5 to 0.8": (0.5, 0.8), "0.8 and up": (0.8, 2)}


def _audited(stored: Stored) -> Iterator[tuple[str, list[Run]]]:
    for name in SETTINGS:
        cells = (runs for (setting, *_), runs in stored.cells.items() if setting == name)
        if runs := [run for cell in cells for run in cell if run.job.problem in HELD_OUT and "within" in run.figures]:
            yield name, runs


def _band(runs: Sequence[Run], low: float, high: float) -> list[str]:
    """The number of statements, their mean chance, how often it came true and how often the bound held."""
    places = [[at for at, chance in enumerate(run.figures["chance"]) if low <= chance < high] for run in runs]

    def share(name: str) -> str:
        own = zip(runs, places, strict=True)
        return shown(ratio([(sum(run.figures[name][at] for at in among), len(among)) for run, among in own]))

    stated = [run.figures["chance"][at] for run, among in zip(runs, places, strict=True) for at in among]
    return [str(len(stated)), f"{fmean(stated):.2f}", share("right"), share("within")] if stated else []


def chances(stored: Stored) -> str:
    rows = [
        [SETTINGS[setting].title, band, *cells]
        for setting, runs in _audited(stored)
        if SETTINGS[setting].noise or SETTINGS[setting].person
        for band, ends in BANDS.items()
        if (cells := _band(runs, *ends))
    ]
    return markdown(["Setting", "Band", "Statements", "Stated chance", "True", "The 90% bound holds"], rows)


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
        ends = [round(run.figures.get("stop", [setting.budget])[0]) for run in runs]
        costs = [run.gap(checkpoints(setting).index(end)) - run.gap() for run, end in zip(runs, ends, strict=True)]
        saved = estimate([setting.budget - end for end in ends])
        early = f"{sum(end < setting.budget for end in ends)} of {len(runs)}"
        rows.append([setting.title, early, saved.show(".1f"), estimate(costs).show("+.3f")])
    return markdown(
        ["Ending at the advice to stop", "Runs that end early", "Answers saved", "Change in gap left"], rows
    )
