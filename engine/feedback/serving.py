"""What a study of preferences takes to serve: how many samples, and in which order each judge gets them."""

from facetwise.engine.definition import Definition
from facetwise.engine.tuning import DEFAULT, Tuning


def serving_order(size: int, seat: int) -> list[int]:
    """The places of a question's candidates, in the order that the judge in this 0-based seat gets them.

    A Williams design: over `size` seats, or twice as many when it is odd, each sample comes in each position equally
    often, and directly after each other sample equally often. The first row is 0, 1, n - 1, 2, n - 2, ..., and each
    later row adds one to it. For an odd size the same rows follow backwards.
    """
    first = [(turn + 1) // 2 if turn % 2 else -(turn // 2) for turn in range(size)]
    row = [(place + seat) % size for place in first]
    return row[::-1] if size % 2 and seat // size % 2 else row


def fresh_samples(size: int, tuning: Tuning = DEFAULT) -> int:
    """How many of a question's candidates are new, at most, once there are earlier ones to show again."""
    return size - (0, *tuning.judge.shown_again)[size - 1]


def samples_needed(definition: Definition) -> int:
    """How many different samples the study asks for, at most, when all are usable and questions come one at a time."""
    size = definition.question_size
    return size + (definition.budget - 1) * fresh_samples(size)
