"""Random spaces over the whole constraint language, judged in exact arithmetic with none of the engine's code.

Each constraint is generated twice over, as text and as a function, so the judge does not share the parser either.
"""

import itertools
import operator
import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

TOLERANCE = Fraction(1, 10**9)
NAMES = ["a", "b", "x1", "E", "lambda", "count", "id", "Temp (°C)", "steep time", "and", "µ", "a-b"]
LABELS = ["A", "B", "1", "01", "1.0", "None", "nan", "dark roast", "it's", "é"]
SIGNS = {
    **dict.fromkeys(["<=", "≤"], operator.le),
    **dict.fromkeys([">=", "≥"], operator.ge),
    **dict.fromkeys(["==", "="], operator.eq),
    "<": operator.lt,
    ">": operator.gt,
    "!=": operator.ne,
}


def exact(number):
    return Fraction(repr(number))


def levels(variable):
    """Every value of a discrete variable; None for a free continuous one."""
    if "values" in variable:
        return variable["values"]
    low, high = exact(variable["low"]), exact(variable["high"])
    if variable["type"] == "continuous" and "step" not in variable:
        return [variable["low"]] if low == high else None
    step, kind = exact(variable.get("step", 1)), int if variable["type"] == "integer" else float
    return [kind(low + step * index) for index in range((high - low) // step + 1)]


@dataclass
class Condition:
    text: str
    verdicts: Callable
    """The truth values that it may be given at a point: both, when rounding within the tolerance decides."""


@dataclass
class Term:
    text: str
    amounts: Callable
    size: float
    free: bool = False


class GeneratedSpace:
    """With `discrete`, small enough to list and perhaps infeasible. Otherwise `witness` is known to be feasible."""

    def __init__(self, seed, discrete=False, constrained=True):
        self.random = random.Random(seed)
        self.discrete = discrete
        names = self.random.sample(NAMES, self.random.choice([1, 2, 2, 3, 3] if discrete else range(1, 8)))
        self.variables = [{"name": name, **self._variable()} for name in names]
        self.witness = {variable["name"]: self._value(variable) for variable in self.variables}
        self.conditions = [self._constraint() for _ in range(self.random.randint(1, 3) * constrained)]

    def definition(self, **rest):
        return {
            "name": "Generated",
            "objective": {"name": "result", "goal": "minimize"},
            "variables": self.variables,
            "constraints": [condition.text for condition in self.conditions],
            **rest,
        }

    def faults(self, values):
        """What keeps `values` from being feasible as shown."""
        if list(values) != [variable["name"] for variable in self.variables]:
            return ["the variables differ"]
        misfits = [variable["name"] for variable in self.variables if not fits(variable, values[variable["name"]])]
        return misfits or [condition.text for condition in self.conditions if True not in condition.verdicts(values)]

    def box(self):
        for row in itertools.product(*map(levels, self.variables)):
            yield dict(zip(self.witness, row, strict=True))

    def near_witness(self, count):
        for _ in range(count):
            changed = self.random.sample(self.variables, self.random.randint(1, len(self.variables)))
            yield self.witness | {variable["name"]: self._value(variable) for variable in changed}

    def result(self, values):
        """Least at a corner, so that the search presses against the constraints."""
        total = 0.0
        for index, variable in enumerate(self.variables):
            value = values[variable["name"]]
            if "values" in variable:
                share = variable["values"].index(value) / len(variable["values"])
            else:
                share = (value - variable["low"]) / (variable["high"] - variable["low"] or 1)
            total += (-1) ** index * share
        return total

    def _variable(self):
        pick, few = self.random.choice, self.random.choice([1, 2, 3, 3, 4] if self.discrete else range(1, 13))
        kind = pick(
            ["integer", "stepped", "ordinal", "categorical", *([] if self.discrete else ["free"] * 2 + ["log"])]
        )
        if kind == "categorical":
            return {"type": kind, "values": self.random.sample(LABELS, min(few, 4))}
        if kind == "ordinal":
            return {"type": kind, "values": self.random.sample([-2, 0, 0.057, 0.1, 1, 2.5, 7, 600], min(few, 5))}
        if kind == "integer":
            low, step = pick([-3, 0, 0, 1, 100]), pick([1, 1, 2, 5])
            return {"type": kind, "low": low, "high": low + step * few - 1, "step": step}
        if kind == "stepped":
            low, step = exact(pick([-1.5, 0, 0, 0.1, 40])), exact(pick([0.1, 0.25, 0.3, 5]))
            high = low + step * (few - 1) + pick([0, 0, step / 2])
            return {"type": "continuous", "low": float(low), "high": float(high), "step": float(step)}
        if kind == "log":
            low, high = pick([(1e-3, 10), (1, 1000), (1e-9, 1e-6)])
            return {"type": "continuous", "low": low, "high": high, "log": True}
        low, high = pick([(0, 1), (0, 1), (0, 100), (-3.07596, 0.32121), (200, 8000), (0, 1e7), (2.5, 2.5)])
        return {"type": "continuous", "low": low, "high": high}

    def _value(self, variable):
        if listed := levels(variable):
            return self.random.choice(listed)
        low, high = exact(variable["low"]), exact(variable["high"])
        return float(low + (high - low) * Fraction(self.random.randint(0, 10), 10))

    def _constraint(self):
        condition = self._formula(self.random.choice([0, 0, 1, 1, 2]))
        holds = condition.verdicts(self.witness) == {True}
        return condition if holds or (self.discrete and self.random.random() < 0.3) else self._constraint()

    def _formula(self, depth):
        if not depth:
            return self._test(self.random.choice(self.variables))
        first, second, third = (self._formula(self.random.randrange(depth)) for _ in range(3))
        most = self.random.randint(0, 3)
        sign = self.random.choice(list(SIGNS))
        text, truth, parts = self.random.choice(
            [
                ("if ({}) then ({})", lambda p, q: q or not p, [first, second]),
                ("({}) and ({})", operator.and_, [first, second]),
                ("({}) or ({})", operator.or_, [first, second]),
                ("not ({})", operator.not_, [first]),
                (
                    f"count({{}}, {{}}, {{}}) {sign} {most}",
                    lambda *p: SIGNS[sign](sum(p), most),
                    [first, second, third],
                ),
            ]
        )
        return Condition(
            text.format(*(part.text for part in parts)),
            lambda at: {truth(*row) for row in itertools.product(*(part.verdicts(at) for part in parts))},
        )

    def _test(self, variable):
        if variable["type"] == "categorical":
            return self._label_test(variable)
        others = self.random.sample(self.variables, self.random.randint(1, min(4, len(self.variables))))
        terms = [self._term(each) for each in [variable, *(each for each in others[1:] if each is not variable)]]
        text = " + ".join(term.text for term in terms).replace("+ -", "- ")
        centre = sum(min(term.amounts(self.witness)) for term in terms)
        # Limits lie at the witness or well away from it, never inside the gap of a strict comparison.
        stride = exact(float(f"{max(term.size for term in terms) or 1:.0e}")) / 4
        limit, floor = (float(centre + stride * shift) for shift in (self.random.choice([0, 0, 1, -1, 2]), -1))
        sign = self.random.choice([*SIGNS, "<=", ">="])
        if self.random.random() < 0.15:
            links = _compare(terms, ">=", floor), _compare(terms, "<=", limit)
            return Condition(
                f"{floor} <= {text} <= {limit}", lambda at: {p and q for p in links[0](at) for q in links[1](at)}
            )
        return Condition(f"{text} {sign} {limit}", _compare(terms, sign, limit))

    def _label_test(self, variable):
        name = variable["name"]
        labels = self.random.sample(variable["values"], self.random.randint(1, min(2, len(variable["values"]))))
        listed = ", ".join(f'"{label}"' for label in labels)
        wanted = self.random.random() < 0.6
        text = f"in [{listed}]" if len(labels) > 1 else f"{'==' if wanted else '!='} {listed}"
        return Condition(f"{written(name)} {text}", lambda at: {(at[name] in labels) == (wanted or len(labels) > 1)})

    def _term(self, variable):
        if variable["type"] == "categorical":
            test, weight = self._label_test(variable), self.random.choice([-3, 1, 20])
            return Term(
                f"{weight}*({test.text})", lambda at: {weight * each for each in test.verdicts(at)}, abs(weight)
            )
        name = variable["name"]
        text, weight = self.random.choice(
            [("{}", 1), ("{}", 1), ("-{}", -1), ("2*({0} - {0}/4)", 1.5), ("{}/4", 0.25), ("-0.3*{}", -0.3)]
        )
        ends = variable.get("values") or [variable["low"], variable["high"]]
        size = abs(weight) * (max(ends) - min(ends))
        return Term(
            text.format(written(name)), lambda at: {exact(weight) * exact(at[name] or 0)}, size, not levels(variable)
        )


def fits(variable, value):
    kinds = {"categorical": (str,), "integer": (int,)}.get(variable["type"], (int, float))
    listed = levels(variable)
    return type(value) in kinds and (value in listed if listed else variable["low"] <= value <= variable["high"])


def written(name):
    return name if name.isidentifier() and name != "and" else f"`{name}`"


def _compare(terms, sign, limit):
    def verdicts(at):
        found = set()
        for amounts in itertools.product(*(term.amounts(at) for term in terms), [-exact(limit)]):
            found.add(SIGNS[sign](sum(amounts), 0))
            if any(term.free for term in terms) and abs(sum(amounts)) <= TOLERANCE * sum(map(abs, amounts)):
                found.add(SIGNS[sign](0, 0))
        return found

    return verdicts
