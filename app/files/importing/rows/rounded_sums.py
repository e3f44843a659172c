"""Parts that miss their total only because each was rounded, as 33.3 three times misses 100."""

from collections.abc import Sequence

import numpy as np

from facetwise.app.files.errors import name_rows
from facetwise.app.files.importing.results import Reading
from facetwise.app.files.parsing.numbers import decimals_of, write_number
from facetwise.engine.definition import Continuous, Integer
from facetwise.engine.history import Value, Values
from facetwise.engine.space.points import space_of

# Rounding to whole numbers could explain far more of a small total, but 3 + 3 + 3 is no 10.
MOST_ROUNDING = 0.03
_CHOICES = {"meet": "Rounded: make up the sum in the last digit", "as_written": "As written: never recommend them"}


def rounding_error(parts: Sequence[float], total: float) -> float:
    """How far rounding may have taken the parts' sum from the total."""
    decimals = max(map(decimals_of, (*parts, total)))
    # A part is off by a whole half digit only where it was a tie, which the 50 of 50 + 49.9 hardly was.
    share = 0.501 if all(decimals_of(part) == decimals for part in parts) else 0.499
    return min(MOST_ROUNDING * abs(total), len(parts) * share * 10.0**-decimals)


def meet_sums(reading: Reading) -> None:
    """Settings that were really used are known from a run sheet or an export, and stay as they are."""
    space = space_of(reading.layout.definition)
    region = space.region
    for at in np.flatnonzero(region.required & region.equal & region.bare) if not reading.is_export else ():
        weights = region.weights[at]
        parts = [
            v
            for v, weight in zip(space.variables, weights, strict=True)
            if weight and isinstance(v, Continuous | Integer)
        ]
        if len(set(weights) - {0}) != 1 or len(parts) != np.count_nonzero(weights):
            continue
        total, rows = float(-region.constants[at] / weights[weights != 0][0]), set()
        for index, result in enumerate(reading.results):
            changes = [{} if result.run_code else _made_up(values, parts, total) for values in result.candidates]
            if not any(changes):
                continue
            question = f"Row {result.row} misses the sum of {write_number(total)} by its rounding. What are such rows?"
            if reading.doubts.ask("rounded", question, _CHOICES, "meet") == "meet":
                pairs = list(zip(result.candidates, changes, strict=True))
                written = [f"{name} was written {values[name]:g}" for values, change in pairs for name in change]
                reading.results[index] = result._replace(
                    candidates=tuple({**values, **change} for values, change in pairs),
                    note="; ".join(filter(None, (result.note, *written))),
                )
                rows.add(result.row)
        if rows:
            reading.warnings.append(
                f"Rounded, and made up to {write_number(total)} in the last digit: {name_rows(sorted(rows))}."
            )


def _made_up(values: Values, parts: list[Continuous | Integer], total: float) -> dict[str, Value]:
    """New values for the largest parts, each one digit off. Empty where none are needed, or none would do."""
    amounts = [amount for part in parts if isinstance(amount := values[part.name], int | float)]
    if len(amounts) < len(parts) or not 1e-9 * abs(total) < abs(miss := total - sum(amounts)) <= rounding_error(
        amounts, total
    ):
        return {}
    decimals = max(map(decimals_of, (*amounts, total)))
    digit, count = 10.0**-decimals * (1 if miss > 0 else -1), round(abs(miss) * 10**decimals)
    largest = sorted(zip(amounts, parts, strict=True), key=lambda pair: -pair[0])
    moved = [(part, round(amount + digit, decimals)) for amount, part in largest if amount]
    within: list[tuple[str, Value]] = [(part.name, new) for part, new in moved if part.low <= new <= part.high]
    return dict(within[:count]) if len(within) >= count else {}
