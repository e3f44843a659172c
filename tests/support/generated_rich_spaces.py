"""Random spaces with curves, `else`, conditions, context, circles and lists, judged with none of the engine's code.

An undefined number, and a truth that depends on one, are None.
"""

import itertools
from decimal import Decimal
from fractions import Fraction

from tests.support.generated_spaces import SIGNS, TOLERANCE, Condition, GeneratedSpace, exact, fits, levels, written

# Closer than this, a float's last digit decides, and the two sides count as equal.
SAME = Fraction(1, 10**13)


def _by_decimal(function):
    return lambda x: Fraction(function(Decimal(x.numerator) / Decimal(x.denominator)))


_sqrt, _log, _exp = map(_by_decimal, (Decimal.sqrt, Decimal.ln, Decimal.exp))
# Each takes two numbers, and the largest size of the first.
CURVES = {
    "{0}*{1}": lambda a, b, _: a * b,
    "{0}/{1}": lambda a, b, _: a / b if b else None,
    "{0}/({0} + {1})": lambda a, b, _: a / (a + b) if a + b else None,
    "{0}^2*{1}": lambda a, b, _: a * a * b,
    "({0} - 1)**3": lambda a, b, _: (a - 1) ** 3,
    "{0}^-2": lambda a, b, _: a**-2 if a else None,
    "abs({0} - {1})": lambda a, b, _: abs(a - b),
    "min({0}, {1}, 2)": lambda a, b, _: min(a, b, 2),
    "max({0}, {0}*{1})": lambda a, b, _: max(a, a * b),
    "sqrt({0})": lambda a, b, _: _sqrt(a) if a >= 0 else None,
    "sqrt({0}^2 + {1}^2)": lambda a, b, _: _sqrt(a * a + b * b),
    "log({0})": lambda a, b, _: _log(a) if a > 0 else None,
    "exp(-{0}/{2})": lambda a, b, size: _exp(-a / size),
    "({0} > 0)*{1}": lambda a, b, _: (a > 0) * b,
    "(if {1} > 0 then {0}/{1} else {0})": lambda a, b, _: a / b if b > 0 else a,
}


def _all(*truths):
    return False if False in truths else None if None in truths else True


def _not(truth):
    return None if truth is None else not truth


def _any(*truths):
    return _not(_all(*map(_not, truths)))


LOGIC = [
    ("if ({}) then ({}) else ({})", lambda p, q, r: _any(_all(p, q), _all(_not(p), r))),
    ("if ({}) then ({})", lambda p, q, _: _any(_not(p), q)),
    ("({}) and ({})", lambda p, q, _: _all(p, q)),
    ("({}) or ({})", lambda p, q, _: _any(p, q)),
    ("not ({})", lambda p, *_: _not(p)),
    ("count({}, {}, {}) >= 2", lambda *truths: None if None in truths else sum(truths) >= 2),
]


class RichSpace(GeneratedSpace):
    """With `keys` off it has only curves and `else`, which the paper's method takes too."""

    def __init__(self, seed, discrete=False, keys=True):
        super().__init__(seed, discrete, constrained=False)
        self.when, self.listed = {}, None
        for index, variable in enumerate(self.variables if keys else ()):
            self._add_keys(variable, self.variables[:index])
            self.witness[variable["name"]] = self._value(variable)
            self.witness = self._settled(self.witness)
        # A condition may name a variable that is declared after it.
        self.random.shuffle(self.variables)
        self.witness = {variable["name"]: self.witness[variable["name"]] for variable in self.variables}
        self.conditions = [self._constraint() for _ in range(self.random.randint(1, 2))]
        has_context = any("context" in variable for variable in self.variables)
        if keys and not has_context and self.random.random() < 0.25:
            self.listed = [self.witness, *self.near_witness(30)]

    def definition(self, **rest):
        return super().definition(**rest) | ({"candidates": self.listed} if self.listed else {})

    def faults(self, values):
        if list(values) != list(self.witness):
            return ["the variables differ"]
        misfits = [each["name"] for each in self.variables if not self._fits(each, values)]
        misfits += ["not listed"] * bool(self.listed and values not in self.listed)
        return misfits or [each.text for each in self.conditions if True not in each.verdicts(values)]

    def box(self):
        choices = [[each["context"]] if "context" in each else _values(each) for each in self.variables]
        rows = (self._settled(dict(zip(self.witness, row, strict=True))) for row in itertools.product(*choices))
        return list({tuple(row.values()): row for row in rows}.values())

    def near_witness(self, count):
        for _ in range(count):
            drawn = {variable["name"]: self._value(variable) for variable in self.variables}
            kept = {name: value for name, value in self.witness.items() if value and self.random.random() < 0.5}
            yield self._settled(drawn | kept)

    def result(self, values):
        first = {each["name"]: each["values"][0] if "values" in each else each["low"] for each in self.variables}
        return super().result(first | {name: value for name, value in values.items() if value is not None})

    def _add_keys(self, variable, earlier):
        chance = self.random.random
        if variable["type"] == "integer" and variable["low"] > 0 and chance() < 0.7:
            variable["log"] = True
        if "low" in variable and variable["low"] < variable["high"] and "log" not in variable and chance() < 0.2:
            variable["periodic"] = True
        if variable["type"] == "categorical" and chance() < 0.5:
            variable["descriptors"] = {label: {"size": chance(), "same": 1} for label in variable["values"]}
        if earlier and chance() < 0.5:
            self.when[variable["name"]] = condition = self._switch(self.random.choice(earlier))
            variable["when"] = condition.text
        elif earlier and chance() < 0.4:
            variable["context"] = self._value(variable)
        if earlier and "context" not in variable and chance() < 0.15:
            variable["per_batch"] = True

    def _switch(self, variable):
        if variable["type"] == "categorical":
            return self._label_test(variable)
        name, sign, mark = variable["name"], self.random.choice(["<=", ">"]), self._value(variable)
        return Condition(f"{written(name)} {sign} {mark}", lambda at: {SIGNS[sign](at[name] or 0, mark)})

    def _settled(self, values):
        for name, condition in self.when.items():
            values = values if True in condition.verdicts(values) else values | {name: None}
        return values

    def _fits(self, variable, values):
        name, value = variable["name"], values[variable["name"]]
        if name in self.when and True not in self.when[name].verdicts(values):
            return value is None
        is_wrapped = "periodic" not in variable or value != variable["high"]
        return fits(variable, value) and is_wrapped and value == variable.get("context", value)

    def _value(self, variable):
        value = variable["context"] if "context" in variable else super()._value(variable)
        return variable["low"] if "periodic" in variable and value == variable["high"] else value

    def _formula(self, depth):
        numbers = [variable for variable in self.variables if variable["type"] != "categorical"]
        if not depth:
            curved = numbers and self.random.random() < 0.7
            return self._curved_test(numbers) if curved else self._test(self.random.choice(self.variables))
        parts = [self._formula(self.random.randrange(depth)) for _ in range(3)]
        text, truth = self.random.choice(LOGIC)
        return Condition(
            text.format(*(part.text for part in parts)),
            lambda at: {truth(*row) for row in itertools.product(*(part.verdicts(at) for part in parts))},
        )

    def _curved_test(self, numbers):
        terms = [self._curve(*self.random.choices(numbers, k=2)) for _ in range(self.random.choice([1, 1, 2]))]
        centre = sum(amount(self.witness)[0] or 0 for _, amount in terms)
        limit = float(centre + self.random.choice([0, 0, 1, -1]) * (abs(centre) or 1) / 4)
        sign = self.random.choice([*SIGNS, "<=", ">="])

        def verdicts(at):
            amounts, sizes = zip(*(amount(at) for _, amount in terms), strict=True)
            if None in amounts:
                return {None}
            excess, size = sum(amounts) - exact(limit), sum(sizes) + abs(exact(limit))
            found = {SIGNS[sign](0, 0)} if abs(excess) <= TOLERANCE * size else set()
            return found if abs(excess) <= SAME * abs(limit) else found | {SIGNS[sign](excess, 0)}

        return Condition(f"{' + '.join(text for text, _ in terms)} {sign} {limit}", verdicts)

    def _curve(self, first, second):
        """Its text, and a function to its amount and the size that rounding is measured against."""
        text, function = self.random.choice(list(CURVES.items()))
        largest = max(abs(end) for end in first.get("values") or (first["low"], first["high"])) or 1

        def amount(at):
            a, b = (exact(at[each["name"]] or 0) for each in (first, second))
            value = function(a, b, exact(largest))
            return value, abs(value or 0) + text.startswith("abs") * (abs(a) + abs(b)) + text.startswith("log")

        return text.format(written(first["name"]), written(second["name"]), largest), amount


def _values(variable):
    return [value for value in levels(variable) if "periodic" not in variable or value != variable["high"]]
