"""A compact view of tuning runs: one set by itself, or two sets run for run."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean, median

from benchmarks.runs import Job, Run
from benchmarks.tables.figures import Measure, Stored, change, figure, markdown, shown


def _measures(run: Run) -> dict[str, Measure]:
    """The first is the run's main score. Trade-offs do not aim at the whole front."""
    shortfall = {"shortfall": figure("shortfall")} if "shortfall" in run.figures else {}
    return shortfall if "trade-offs" in run.figures else {"gap": Run.gap, **shortfall}


def summary(runs: Mapping[Job, Run]) -> str:
    stored, rows = Stored(runs.values()), []
    groups = defaultdict[tuple[str, str, str], dict[str, Measure]](dict)
    for job, run in runs.items():
        for name, measure in _measures(run).items():
            groups[job.setting, job.method, name][job.problem] = measure
    for (setting, method, name), measures in groups.items():
        problems, measure = list(measures), next(iter(measures.values()))
        own = stored.runs(setting, method, *problems)
        each = (f"{problem} {fmean(map(measure, stored.runs(setting, method, problem))):.2f}" for problem in problems)
        mean = shown(stored.mean(setting, method, problems, measure), ".3f")
        time = f"{median(run.step_ms for run in own):.0f}"
        rows.append([f"{setting} {method} {name}", mean, str(len(own)), time, ", ".join(each)])
    return markdown(["", "Mean", "Runs", "ms a step", "By problem"], rows)


def comparison(before: Mapping[Job, Run], after: Mapping[Job, Run]) -> str:
    """Only the runs that both have count. A change beyond twice its error is starred."""
    groups = defaultdict[tuple[str, str, str], list[tuple[Run, Run]]](list)
    for job in (job for job in before if job in after):
        for name in _measures(before[job]):
            groups[job.setting, job.method, name].append((after[job], before[job]))
    rows = []
    for (setting, method, name), pairs in groups.items():
        measure, whole = _measures(pairs[0][1])[name], change(pairs, _measures(pairs[0][1])[name])
        problems = dict.fromkeys(run.job.problem for run, _ in pairs)
        each = {problem: [pair for pair in pairs if pair[0].job.problem == problem] for problem in problems}
        rows.append(
            [
                f"{setting} {method} {name}",
                *(f"{fmean(measure(pair[side]) for pair in pairs):.3f}" for side in (1, 0)),
                whole.show("+.3f") + (" *" if abs(whole.mean) > 2 * whole.error else ""),
                str(len(pairs)),
                f"{median(new.step_ms / max(old.step_ms, 0.1) for new, old in pairs):.2f}×",
                ", ".join(f"{problem} {change(own, measure).mean:+.2f}" for problem, own in each.items()),
            ]
        )
    return markdown(["", "Before", "After", "Change", "Pairs", "Time", "By problem"], rows)
