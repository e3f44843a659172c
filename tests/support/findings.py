"""Made-up studies that already have something to show. Each function gives the study's id."""

import csv
import io
import json
import random
from pathlib import Path

from tests.support.studies import answer, ask, create, invite, measurement, ok, preference

YOGURT = Path(__file__).parents[2] / "examples" / "yogurt.json"
HEAT = {"name": "heat", "type": "continuous", "low": 20, "high": 80, "step": 0.5, "unit": "°C"}
DOSE = {"name": "dose", "type": "continuous", "low": 0, "high": 10, "step": 0.1, "unit": "g"}
YIELD = {"name": "yield", "goal": "maximize", "unit": "%"}
COST = {"name": "cost", "goal": "minimize", "unit": "€"}
IMPURITY = {"name": "impurity", "at_most": 2, "unit": "%"}


def with_rows(client, rows, **definition):
    stated = measurement(**{"variables": [HEAT, DOSE], "budget": 40} | definition)
    if "outcomes" in stated:
        del stated["objective"]
    study, table = create(client, stated), io.StringIO()
    writer = csv.DictWriter(table, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    ok(client.post(f"/api/studies/{study}/import", files={"file": ("rows.csv", table.getvalue())}))
    return study


def spread(count, results):
    """Rows all over the space, with the `results` of each heat and dose."""
    rng = random.Random(0)
    settings = [{"heat": rng.randrange(40, 161) / 2, "dose": rng.randrange(101) / 10} for _ in range(count)]
    return [each | results(**each) for each in settings]


def peak(heat, dose):
    return 80 - (heat - 60) ** 2 / 40 - (dose - 6) ** 2


def noisy(client, extra=()):
    """The baseline, 30 °C and 2 g, is 38.5 points below the peak. Readings are off by about 3."""
    rng = random.Random(1)
    settings = [{"heat": 30, "dose": 2}] * 2 + spread(22, lambda **_: {}) + [{"heat": 60, "dose": 6}] * 3
    rows = [each | {"yield": round(peak(**each) + rng.gauss(0, 3), 1)} for each in settings]
    return with_rows(client, [*rows, *extra], baseline={"heat": 30, "dose": 2}, constraints=["heat + 3*dose <= 105"])


def several(client, *outcomes, count=20):
    """Yield and cost both rise with the dose. Impurity rises with the heat, from 1 to 4."""

    def results(heat, dose):
        every = {"yield": peak(heat, dose), "cost": 1 + dose / 3 + heat / 100, "impurity": heat / 20}
        return {each["name"]: round(every[each["name"]], 2) for each in outcomes if "formula" not in each}

    return with_rows(client, spread(count, results), outcomes=list(outcomes))


def by_weather(client):
    """The best dose is 2 g at a humidity of 30 and 8 g at 90. Today's, 60, is new. Only talc has an amount."""
    variables = [
        DOSE,
        {"name": "humidity", "type": "continuous", "low": 0, "high": 100, "context": 60},
        {"name": "filler", "type": "categorical", "values": ["plain", "talc"]},
        {"name": "amount", "type": "integer", "low": 1, "high": 1000, "log": True, "when": 'filler == "talc"'},
    ]
    rows = [
        {"dose": dose, "humidity": humidity, "filler": "talc" if amount else "plain", "amount": amount}
        | {"yield": 90 - (dose - humidity / 10 + 1) ** 2 - 20 * bool(amount)}
        for humidity in (30, 50, 70, 90)
        for dose, amount in ((0, None), (2, 5), (3, None), (5, None), (6, 300), (8, None), (10, None))
    ]
    return with_rows(client, rows, variables=variables)


def split_panel(client, client_for):
    """Three judges like it sweet, and three rank the other way round, even between samples that are equally sweet."""
    study = create(client, preference(panel=6, compare=5, budget=4))
    names = {"Ann": 1, "Bo": 1, "Cy": 1, "Di": -1, "Ed": -1, "<Flo>": -1}
    judges = [(client_for(invite(client, study, "judge", name)), taste) for name, taste in names.items()]
    for _ in range(4):
        for judge, taste in judges:
            question = ask(judge, study)[0]
            order = sorted(question["candidates"], key=lambda each: (each["values"]["sugar"], each["id"]))[::-taste]
            answer(judge, study, question["id"], ranking=[each["id"] for each in order])
    return study


def yogurt(client):
    """Three tasters score eight samples. Ann is generous by a point, and Cy harsh by one."""
    study = create(client, json.loads(YOGURT.read_text(encoding="utf-8")) | {"panel": 3, "budget": 8, "seed": 1})
    for question in ask(client, study, 8):
        sugar, cream = (question["candidates"][0]["values"][name] for name in ("sugar", "cream"))
        answer(client, study, question["id"], outcomes={"pH": round(4 + sugar / 30, 1), "sets": cream > 3})
        for name, level in (("Ann", 1), ("Bo", 0), ("Cy", -1)):
            scores = {"liking": round(7.4 - abs(sugar - 7) * 0.7) + level, "sweetness": 1 + round(sugar / 3.5)}
            answer(client, study, question["id"], outcomes=scores, judge=name)
    return study


def compared_beside_readings(client):
    """The sweeter sample wins, and costs more. Its pH is read."""
    cost = {"name": "cost", "goal": "minimize", "formula": "sugar / 10"}
    outcomes = [{"name": "taste", "kind": "compared"}, {"name": "pH", "at_most": 4.5}, cost]
    study = create(client, preference(feedback=None, outcomes=outcomes, budget=3))
    for _ in range(3):
        question = ask(client, study)[0]
        for each in question["candidates"]:
            readings = {"outcomes": {"pH": round(4 + each["values"]["sugar"] / 200, 2)}}
            ok(client.put(f"/api/studies/{study}/candidates/{each['id']}/readings", json=readings))
        first, second = (each["values"]["sugar"] for each in question["candidates"])
        answer(client, study, question["id"], choice="a" if first > second else "b")
    return study
