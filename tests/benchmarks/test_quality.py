"""The harness's own arithmetic. Search quality itself is measured by the benchmarks, not here."""

import itertools
import random
from statistics import fmean

import pytest
from click.testing import CliRunner

from benchmarks import problems, quality, report, runs, suites, tables
from benchmarks.problems import benchmark as scoring
from benchmarks.runs import Job, Run
from facetwise.engine import Definition
from facetwise.engine.space.validation import feasible


@pytest.mark.parametrize("name", [*problems.SYNTHETIC, *problems.EVERYDAY])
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
    optimum, chance = runs.reference(name)
    assert optimum == problem.optimum
    assert benchmark.chance(draws=1500) == pytest.approx(chance, abs=0.3 * abs(optimum - chance))


def test_chance_is_the_mean_best_of_every_possible_set_of_draws(monkeypatch):
    monkeypatch.setattr(scoring, "CHANCE_DRAWS", 3)
    results = [4.0, 1.0, 1.0, 9.0]
    table = scoring.Benchmark(problems.load("ros-cam").problem, results=results)
    assert table.chance() == pytest.approx(fmean(map(min, itertools.product(results, repeat=3))))


def outcomes(setting, method, **finals):
    return tables.Outcomes(
        Run(Job(setting, method, name.replace("_", "-"), seed), 1, 0, (value,))
        for name, values in finals.items()
        for seed, value in enumerate(values)
    )


def test_gap_left_is_zero_at_the_optimum_and_one_at_chance():
    both = outcomes("measured", "auto", func_2c=runs.reference("func-2c"), horst6=[runs.reference("horst6")[1]] * 2)
    assert both.gap("measured", "auto", ["func-2c"]) == pytest.approx((0.5, 0.5))
    assert both.gap("measured", "auto", ["func-2c", "horst6"]) == pytest.approx((0.75, 0.25))
    assert both.gap("measured", "auto", ["func-2c", "ros-cam"]) is None


@pytest.mark.parametrize(("mean", "verdict"), [(-1.2, "as good or better"), (-1.0, "within"), (-0.9, "worse")])
def test_the_verdict_against_the_paper(mean, verdict):
    # The paper has -1.1151 ± 0.0708, and lower is better.
    ours = outcomes("measured-100", "pwas", ros_cam=[mean - 0.01, mean + 0.01])
    assert verdict in tables.against_paper(ours, "pwas", ["ros-cam"])


def test_a_run_is_saved_and_resumed(tmp_path, monkeypatch):
    monkeypatch.setitem(suites.SETTINGS, "compared", suites.Setting("Short", "preference", 6))
    output = tmp_path / "runs.csv"

    def run(*flags):
        fixed = ["run", "compared", "--problems", "func-2c", "--first-seed", "0", "--output", str(output)]
        return CliRunner().invoke(quality.main, [*fixed, *flags], catch_exceptions=False)

    run("--seeds", "1")
    resumed = run("--seeds", "2")
    assert [line.split()[3] for line in resumed.stderr.splitlines()] == ["1"]
    assert "| Facetwise `auto` |" in resumed.stdout
    assert [len(each.curve) for each in runs.read([output]).values()] == [2, 2]
    run("--seeds", "1", "--again")
    assert [job.seed for job in runs.read([output])] == [0]


def test_the_page_has_a_place_for_every_table():
    page = (report.DOCS / "benchmarks.md").read_text(encoding="utf-8")
    made = {name: f"the {name} table" for name in [*tables.tables(tables.Outcomes([])), "speed"]}
    filled = report.fill(page, made)
    assert all(filled.count(f"\n{table}\n") == 1 for table in made.values())
    assert report.fill(filled, made) == filled
