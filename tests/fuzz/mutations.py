"""Seeded bad input. `FUZZ_TIMES=50 FUZZ_SEED=7 pytest tests/fuzz` runs a longer campaign, on other inputs."""

import copy
import os
import random

import pytest

from facetwise.engine import FacetwiseError

TIMES = int(os.environ.get("FUZZ_TIMES", 1))
SEED = int(os.environ.get("FUZZ_SEED", 0))
NO_HANG = pytest.mark.timeout(180 + 60 * TIMES)

TEXTS = [
    *(
        "",
        " ",
        "\0",
        "\n",
        "\r",
        "\t",
        "\ufeff",
        "\u202e",
        "\x1b[0m",
        "é",
        "e\u0301",
        "ß",
        "İ",
        "温度",
        "🍋",
        "²",
        "٣",
        "①",
    ),
    *(
        '"',
        "'",
        "`",
        "\\",
        ",",
        ";",
        "|",
        "(",
        ")",
        "[",
        "]",
        "{",
        "%",
        "%s",
        "{0}",
        "=1+1",
        "<b>",
        "_x0000_",
        "x" * 600,
    ),
    *("0", "-0", "01", "1,250", "1.250", "1 250,5", "1e308", "-1e308", "1e-320", "1e999", "1e31", "9" * 30, "9" * 5000),
    *("nan", "inf", "n/a", "failed", "#REF!", "50%", "5 kg", "1/s", "$5", "2024-01-02", "total", "note", "A: x", "tie"),
]
NUMBERS = [0, 1, -1, 2, 0.1, 0.5, -0.0, 1e-320, 1e-30, 1e-9, 2**31, 10**15, 2**63, 2**64, 1e30, -1e30, 1.7e308, 10**400]
VALUES = [*TEXTS, *NUMBERS, *NUMBERS, float("nan"), float("inf"), "\ud800", None, True, False, [], {}, [[]], [None]]


def fuzz(runs, make, check):
    """Checks made inputs. Each must pass or be refused with a message, and both must happen."""
    chance, refused = random.Random(SEED), 0
    for _ in range(runs * TIMES):
        given = make(chance)
        try:
            check(given)
        except FacetwiseError as error:
            assert str(error).encode(), given
            refused += 1
        except BaseException as error:  # pytest-timeout's too, which is how a hang ends
            error.add_note(f"The input was {given!r:.4000}")
            raise
    assert 0 < refused < runs * TIMES


def spliced(data, chance):
    """Text or bytes with a few pieces put in, cut out or doubled."""
    for _ in range(chance.randint(1, 3)):
        at, length = chance.randint(0, len(data)), chance.choice([0, 0, 1, 1, 2, 8])
        piece = chance.choice(TEXTS)
        if isinstance(data, bytes):
            piece = chance.choice([piece.encode(), piece.encode(), chance.randbytes(1)])
        data = data[:at] + chance.choice([piece, piece, data[:0], data[at : at + 9]]) + data[at + length :]
    return data


def _places(node):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from _places(node[key])


def altered(document, chance):
    """JSON data with a few parts replaced, dropped or copied from elsewhere in it."""
    document = copy.deepcopy(document)
    for _ in range(chance.choice([1, 1, 2, 3])):
        places = list(_places(document))
        (parent, key), (other_parent, other_key) = chance.choice(places), chance.choice(places)
        alike = {str: TEXTS, int: NUMBERS, float: NUMBERS}.get(type(parent[key]), VALUES)
        if chance.random() < 0.1:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(chance.choice(chance.choice([alike, alike, VALUES, [other_parent[other_key]]])))
    return document
