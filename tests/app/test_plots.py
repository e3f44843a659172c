import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from xml.etree import ElementTree

import pytest

from facetwise.app import plots
from facetwise.app.plots.canvas import PALETTES
from facetwise.app.simulation.paper import categorical, continuous, integer, study
from facetwise.engine import Definition
from facetwise.engine.errors import InputError
from facetwise.engine.feedback.comparisons import choices
from facetwise.engine.history import Answer, Candidate, Failed, History, Measured, Question
from tests.support.engine import Study

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error:constrained_layout", "ignore:Glyph")

SQUARE = [continuous("x", 0, 1), continuous("y", 0, 1)]


def define(variables=SQUARE, constraints=(), **rest):
    return Definition.parse({**study("Plots", "maximize", variables, constraints), "seed": 0, **rest})


def measured(rows, imported=0):
    """A history from pairs of settings and a result, None for a failure."""
    return History(
        [Question(n, (Candidate(n, values),)) for n, (values, _) in enumerate(rows)],
        [
            Answer(n, Failed() if value is None else Measured((value,)), imported=n < imported)
            for n, (_, value) in enumerate(rows)
        ],
    )


def square(count, result=lambda x, y: x):
    generator = random.Random(0)
    points = [(generator.random(), generator.random()) for _ in range(count)]
    return [({"x": x, "y": y}, result(x, y)) for x, y in points]


def texts(svg):
    return {node.text: node for node in ElementTree.fromstring(svg).iterfind(".//{*}text")}


def place(svg, text, side):
    return float(texts(svg)[text].get(side))


def every_plot(definition, history, x="x", y="y"):
    return [
        plots.progress(definition, history),
        plots.effect(definition, history, x),
        plots.surface(definition, history, x, y),
    ]


def test_the_best_candidate_is_marked_at_its_value_on_a_log_scale():
    definition = define([continuous("dose", 0.001, 10, log=True, unit="mg")])
    svg = plots.effect(definition, measured([({"dose": 0.002}, 1), ({"dose": 0.1}, 3), ({"dose": 5}, 2)]), "dose")
    star = next(
        node for node in ElementTree.fromstring(svg).iterfind(".//{*}use") if "#f5b82e" in node.get("style", "")
    )
    middle = (place(svg, "0.001", "x") + place(svg, "10", "x")) / 2
    assert float(star.get("x")) == pytest.approx(middle) == place(svg, "0.1", "x")
    assert "dose (mg)" in texts(svg)


def test_failures_imports_and_the_forbidden_region_are_shown_only_when_there():
    rows = square(12, lambda x, y: None if x > 0.8 else y)
    progress, effect, surface = every_plot(define(constraints=["x + y <= 1"]), measured(rows, imported=5))
    assert {"Failed", "Imported", "Not in the running", "Best so far"} <= texts(progress).keys()
    assert {"Failed", "Tried, not allowed", "Best"} <= texts(effect).keys()
    assert {"Failed", "Not allowed", "Best"} <= texts(surface).keys()
    for svg in every_plot(define(), measured(square(12))):
        assert not {"Failed", "Imported", "Not allowed", "Tried, not allowed", "Partition"} & texts(svg).keys()


def test_no_tick_puts_a_number_on_the_failures():
    rows = square(3)
    svg = plots.progress(define(), measured([(rows[0][0], 9), (rows[1][0], 100), (rows[2][0], None)]))
    assert "100" in texts(svg)
    assert "0" not in texts(svg)


def test_a_pwas_study_shows_its_partition():
    history = measured(square(30, lambda x, y: abs(x - 0.5)))
    assert "Partition" in texts(plots.surface(define(method="pwas", options={"partitions": 3}), history, "x", "y"))


def test_preferences_have_an_order_and_no_numbers():
    candidates = [Candidate(n, values) for n, (values, _) in enumerate(square(5))]
    questions = [Question(n, (candidates[0], other)) for n, other in enumerate(candidates[1:])]
    answers = [Answer(n, choices(questions[n])[choice]) for n, choice in enumerate(["a", "tie", "b_failed", "b"])]
    for svg in every_plot(define(feedback="preference"), History(questions, answers)):
        assert {"Estimated preference", "Failed"} <= texts(svg).keys()
        assert place(svg, "More", "y") < place(svg, "Less", "y")


def test_users_text_stays_text():
    name, labels = r"$\frac{$ <b>&", ["$x$", "<script>", "_深煎り", "a\x01b"]
    rows = [({name: label, "y": 0.5}, rank) for rank, label in enumerate(labels)]
    for svg in every_plot(define([categorical(name, *labels), SQUARE[1]], name="</title>"), measured(rows), name)[1:]:
        assert {name, "$x$", "<script>", "_深煎り", "a b"} <= texts(svg).keys()


@pytest.mark.parametrize("results", [[None] * 3, [2], [0, 0, 0], [1e308, -1e308, 0], [1, 1 + 1e-15, 1]])
def test_degenerate_results_are_drawn(results):
    rows = [(values, result) for (values, _), result in zip(square(3), results, strict=False)]
    for svg in every_plot(define(), measured(rows)):
        assert ("Failed" in texts(svg)) == (None in results)
        assert "nan" not in texts(svg)


def test_one_wild_value_does_not_flatten_the_rest():
    svg = plots.progress(define(), measured([*square(10), ({"x": 0, "y": 0}, 1e50)]))
    assert {"Off the scale", "0.4"} <= texts(svg).keys()


def test_many_long_labels_show_the_best_and_stay_apart():
    labels = [f"{'W' * 30} {number} {'W' * 30}" for number in range(100)]
    rows = [({"x": label, "y": 3}, rank) for rank, label in enumerate(labels)]
    _, effect, surface = every_plot(define([categorical("x", *labels), integer("y", 3, 3)]), measured(rows))
    assert "x: best 14 of 100" in texts(effect)
    assert sorted(int(text.partition("(")[2][:-1]) for text in texts(effect) if "…" in text) == list(range(87, 101))
    assert 5 < sum("…" in text for text in texts(surface)) <= 14


def test_many_results_stay_small_and_rank_the_variables():
    definition, history = define(), measured(square(3000, lambda x, y: abs(y - 0.5)))
    assert all(len(svg) < 400_000 for svg in every_plot(definition, history))
    assert plots.by_influence(definition, history) == ["y", "x"]


def test_an_empty_study_and_an_unknown_variable():
    assert "after the first answer" in plots.progress(define(), History())
    assert "Not allowed" in texts(plots.surface(define(constraints=["x <= y"]), History(), "x", "y"))
    assert plots.by_influence(define(), History()) == ["x", "y"]
    with pytest.raises(InputError, match="no variable"):
        plots.effect(define(), History(), "z")


def test_threads_do_not_mix_themes_or_histories():
    jobs = [(define(), measured(square(count)), theme) for count, theme in [(3, "light"), (3, "dark"), (4, "light")]]
    alone = [plots.progress(*job) for job in jobs]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda job: plots.progress(*job), jobs)) == alone
    assert len(set(alone)) == 3


def test_the_colours_are_the_stylesheets():
    stylesheet = (Path(__file__).parents[2] / "static" / "style.css").read_text(encoding="utf-8")
    for palette, block in zip(PALETTES.values(), stylesheet.split("prefers-color-scheme: dark", 1), strict=True):
        assert all(f"--{name.replace('_', '-')}: {colour};" in block for name, colour in asdict(palette).items())


def test_importing_the_plots_does_not_load_matplotlib():
    code = "import sys, facetwise.app.plots; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_an_effect_marks_the_end_of_the_range_that_constraints_rule_out():
    history = measured([(at, result) for at, result in square(12) if at["x"] < 0.5])
    assert "Not allowed" in texts(plots.effect(define(constraints=["2*x + y <= 1"]), history, "x"))
    assert "Not allowed" not in texts(plots.effect(define(constraints=["2*x + y <= 1"]), history, "y"))
    stepped = define([continuous("x", 0, 1, step=0.3), continuous("y", 0, 1)])
    assert "Not allowed" not in texts(plots.effect(stepped, history, "x"))


def test_each_outcome_has_its_own_plots_and_an_owed_reading_is_no_failure():
    outcomes = [{"name": "gain", "goal": "maximize"}, {"name": "pH", "goal": "target", "target": 7, "at_most": 9}]
    study = Study(SQUARE, objective=None, outcomes=[*outcomes, {"name": "cost", "formula": "100*x"}])
    for number, (at, _) in enumerate(square(8)):
        study.record(at, outcomes={"gain": at["x"]} | ({"pH": 5 + 3 * at["y"]} if number else {}))
    given = study.definition, study.history
    assert {"pH", "Limit", "Target"} <= (drawn := texts(plots.progress(*given, outcome="pH")).keys())
    assert "Failed" not in drawn
    assert {"cost", "80"} <= texts(plots.surface(*given, "x", "y", outcome="cost")).keys()
    assert "Measured pH" in texts(plots.check(*given, outcome="pH"))
    with pytest.raises(InputError, match="no outcome"):
        plots.progress(*given, outcome="colour")


def test_absent_periodic_and_log_integer_values_have_their_own_ticks():
    variables = [
        continuous("hue", 0, 360, periodic=True),
        integer("count", 1, 20) | {"log": True, "when": "hue >= 100"},
    ]
    given = define(variables), measured([({"hue": 20, "count": None}, 1), ({"hue": 200, "count": 4}, 2)])
    assert {"0", "90", "180", "270", "360"} <= (drawn := texts(plots.effect(*given, "hue")).keys())
    assert "Not allowed" not in drawn
    svg = plots.surface(*given, "count", "hue")
    absent, one, two, five, ten = (place(svg, tick, "x") for tick in ("absent", "1", "2", "5", "10"))
    assert absent < one
    assert two - one == pytest.approx(ten - five)
    assert "Not allowed" not in texts(svg)
