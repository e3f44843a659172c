"""The harness's own arithmetic. Search quality itself is measured by the benchmarks, not here."""

import random

import pytest
from click.testing import CliRunner

from benchmarks import problems, quality, report, runs, scores, suites, tables
from benchmarks.problems import benchmark as scoring
from benchmarks.runs import Job, Run
from benchmarks.tables import honesty
from benchmarks.tables.figures import Stored, ratio
from benchmarks.tables.paper import against_paper
from facetwise.app.simulation.problem import table_problem
from facetwise.engine import Definition
from facetwise.engine.space.validation import feasible


@pytest.mark.parametrize("name", [*problems.SYNTHETIC, *problems.INVENTED])
def test_a_problem_agrees_with_its_definition_and_its_stored_references(name):
    benchmark, generator = problems.load(name), random.Random(1)
    problem = benchmark.problem
    drawn = [benchmark.draw(generator) for _ in range(200)]
    # A draw from the box never meets the blend's equality.
    boxed = [scoring.draw_in_box(problem.definition["variables"], generator) for _ in range(300 * (name != "blend"))]
    verdicts = feasible(Definition.parse(problem.posed(0)), drawn + boxed)
    assert verdicts == [True] * len(drawn) + [benchmark.allows(each) for each in boxed]
    values = [value for value in map(problem.value, drawn) if value is not None]
    assert max(problem.sign * value for value in values) <= problem.sign * problem.optimum
    optimum, chance = scores.reference(name)
    assert optimum == problem.optimum
    assert problem.chance in (None, chance)
    assert benchmark.chance(draws=1500) == pytest.approx(chance, abs=0.3 * abs(optimum - chance))


@pytest.mark.parametrize("name", problems.SPACES)
def test_no_candidate_of_a_space_beats_its_optimum_and_some_come_near(name):
    benchmark, generator = problems.load(name), random.Random(1)
    optimum, chance = scores.reference(name)
    best = max(benchmark.problem.value(benchmark.draw(generator)) for _ in range(1500))
    assert chance < best <= optimum == benchmark.problem.optimum
    without = benchmark.workaround.pose(benchmark.problem.posed(0))
    assert not any(benchmark.workaround.key in part for part in (without, *without["variables"]))
    Definition.parse(without)


def test_hypervolume_scales_each_goal_and_counts_only_what_meets_the_limits():
    goals = [
        {"name": "a", "goal": "maximize"},
        {"name": "b", "goal": "target", "target": 7},
        {"name": "c", "at_most": 1},
    ]
    results = [
        dict(zip("abc", row, strict=True)) for row in [(10, 7, 0), (20, 6, 0), (30, 11, 0), (25, 9, 1), (30, 7, 2)]
    ]
    problem = table_problem({"outcomes": goals}, [({"x": place}, each) for place, each in enumerate(results)])
    assert scores.Hypervolume(problem)(results) == pytest.approx(0.5 * 0.75 + 0.25 * 0.5)
    assert scores.Hypervolume(problem)(results[-1:]) == 0


def test_shuffled_descriptors_are_the_same_rows_under_other_labels():
    own, shuffled = (
        suites.SETTINGS["measured"].pose(problems.load("solvents"), method, 0)["variables"][0]["descriptors"]
        for method in ("auto", "shuffled")
    )
    assert sum(own[label] == shuffled[label] for label in own) < 5
    assert sorted(map(str, own.values())) == sorted(map(str, shuffled.values()))


def test_a_ratio_is_sure_when_its_parts_go_together():
    assert ratio([(1, 2), (3, 6), (5, 10)]) == (0.5, 0)
    assert ratio([(0, 1), (1, 1)]) == pytest.approx((0.5, 0.5))


def test_chances_intervals_and_advice_are_tabulated_from_a_file(tmp_path):
    optimum, chance = scores.reference("alkox")
    curve = (*[chance] * 4, *[optimum] * 4)
    stopped = {"chance": [0.4, 0.8], "right": [1, 1], "within": [1, 1], "stop": [20], "tried": [1], "untried": [0.6]}
    unsure = {"chance": [0.2, 0.9], "right": [0, 0], "within": [1, 0], "tried": [0.8], "untried": [0.6]}
    jobs = Job("noisy", "auto", "alkox", 0), Job("noisy", "auto", "alkox", 1), Job("noisy", "auto", "assay", 0)
    played = [Run(job, 1, 0, curve, each) for job, each in zip(jobs, (stopped, unsure, unsure), strict=True)]
    runs.append(tmp_path / "runs.csv", played)
    stored = Stored(runs.read([tmp_path / "runs.csv"]).values())
    assert "| Below 0.5 | 2 | 0.30 | 0.50 ± 0.50 | 1.00 ± 0.00 |" in honesty.chances(stored)
    assert "| 0.8 and up | 2 | 0.85 | 0.50 ± 0.50 | 0.50 ± 0.50 |" in honesty.chances(stored)
    assert "| 90.0% ± 10.0% | 60.0% ± 0.0% |" in honesty.intervals(stored)
    assert "| 1 of 2 | 10.0 ± 10.0 | +0.500 ± 0.500 |" in honesty.stopping(stored)


def outcomes(setting, method, **finals):
    return Stored(
        Run(Job(setting, method, name.replace("_", "-"), seed), 1, 0, (value,))
        for name, values in finals.items()
        for seed, value in enumerate(values)
    )


def test_gap_left_is_zero_at_the_optimum_and_one_at_chance():
    both = outcomes("measured", "auto", func_2c=scores.reference("func-2c"), horst6=[scores.reference("horst6")[1]] * 2)
    assert both.gap("measured", "auto", ["func-2c"]) == pytest.approx((0.5, 0.5))
    assert both.gap("measured", "auto", ["func-2c", "horst6"]) == pytest.approx((0.75, 0.25))
    assert both.gap("measured", "auto", ["func-2c", "ros-cam"]) is None


@pytest.mark.parametrize(("mean", "verdict"), [(-1.2, "as good"), (-1.0, "within"), (-0.9, "worse")])
def test_the_verdict_against_the_paper(mean, verdict):
    # The paper has -1.1151 ± 0.0708, and lower is better.
    ours = outcomes("measured-100", "pwas", ros_cam=[mean - 0.01, mean + 0.01])
    assert verdict in against_paper(ours, "pwas", ["ros-cam"])


def test_the_papers_table_shows_the_median_and_the_worst_run():
    ours = outcomes("measured-100", "pwas", ros_cam=[-1.8, -1.7, 3])
    assert "| -1.7000 | 3.0000 |" in against_paper(ours, "pwas", ["ros-cam"])


def test_two_tunings_are_compared_seed_for_seed(tmp_path, monkeypatch):
    monkeypatch.setitem(suites.SETTINGS, "measured", suites.Setting("Short", "measurement", 14))

    def run(name, *flags):
        fixed = ["run", "measured", "--problems", "hartmann", "--seeds", "1", "--output", str(tmp_path / name)]
        return CliRunner().invoke(quality.main, [*fixed, *flags])

    assert "below 1000" in run("c", "--set", "search.refinements=0").stderr
    assert "refinements" in run("c", "--first-seed", "0", "--set", "search.gp=false").stderr
    run("a", "--first-seed", "0")
    run("b", "--first-seed", "0", "--set", "search.refinements=0")
    (before,), (after,) = (runs.read([tmp_path / name]).values() for name in "ab")
    assert before.curve != after.curve
    compared = CliRunner().invoke(quality.main, ["compare", str(tmp_path / "a"), str(tmp_path / "b")]).stdout
    assert f"| {before.gap():.3f} | {after.gap():.3f} | {after.gap() - before.gap():+.3f} | 1 |" in compared


def test_a_run_is_saved_and_resumed(tmp_path, monkeypatch):
    monkeypatch.setitem(suites.SETTINGS, "compared", suites.Setting("Short", "preference", 6))
    output = tmp_path / "runs.csv"

    def run(*flags):
        fixed = ["run", "compared", "--problems", "func-2c", "--first-seed", "0", "--output", str(output)]
        return CliRunner().invoke(quality.main, [*fixed, *flags], catch_exceptions=False)

    run("--seeds", "1")
    resumed = run("--seeds", "2")
    assert [line.split()[3] for line in resumed.stderr.splitlines()] == ["1"]
    assert "| compared auto gap |" in resumed.stdout
    assert [len(each.curve) for each in runs.read([output]).values()] == [6, 6]
    run("--seeds", "1", "--again")
    assert [job.seed for job in runs.read([output])] == [0]


def test_the_page_has_a_place_for_every_table():
    page = (report.DOCS / "benchmarks.md").read_text(encoding="utf-8")
    made = {name: f"the {name} table" for name in [*tables.tables(Stored([])), "speed"]}
    filled = report.fill(page, made)
    assert all(filled.count(f"\n{table}\n") == 1 for table in made.values())
    assert report.fill(filled, made) == filled
