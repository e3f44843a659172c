"""Rankings and hints as the text of one cell, written and read: "412 > 873 = 120" and "more sugar; less salt"."""

import re
from collections.abc import Iterable, Mapping, Sequence

from facetwise.app.files.errors import FileError, listed, quoted
from facetwise.app.files.parsing.text import fold

_BELOW = re.compile(r"[>,;]")
_APART = re.compile(r"[\s,;]+")


def write_ranking(tiers: Iterable[Iterable[str]]) -> str:
    return " > ".join(" = ".join(tier) for tier in tiers)


def read_ranking(text: str, places: Mapping[str, int]) -> list[list[int]]:
    """Best first. `places` has each sample's position by every folded name that it goes by."""
    tiers = [[_place(name, places) for name in tier.split("=")] for tier in _BELOW.split(text)]
    named = [place for tier in tiers for place in tier]
    if len(set(named)) < len(named):
        raise FileError(f"{quoted(text)} names a sample twice")
    return tiers


def read_samples(text: str, places: Mapping[str, int]) -> list[int]:
    return sorted({_place(name, places) for name in _APART.split(text) if name})


def _place(name: str, places: Mapping[str, int]) -> int:
    if (place := places.get(fold(name))) is None:
        known = listed([each.upper() for each in places], 12)
        raise FileError(f"{quoted(name)} is not one of this row's samples: {known}. Write a ranking as B > A = C")
    return place


def write_hint(hint: Mapping[str, str]) -> str:
    return "; ".join(f"{direction} {name}" for name, direction in hint.items())


def read_hint(text: str, names: Sequence[str]) -> dict[str, str]:
    """A name may itself hold a comma, so only one before "more" or "less" ends it."""
    parts, hint = re.split(r"[;,]\s*(?=(?:more|less)\s)", text, flags=re.IGNORECASE), {}
    known = {fold(name): name for name in names} | {name: name for name in names}
    for part in parts:
        direction, rest, *_ = *re.split(r"\s", part.lstrip(), maxsplit=1), ""
        name = known.get(rest) or known.get(fold(rest))
        if name is None or fold(direction) not in ("more", "less"):
            raise FileError(
                f"{quoted(part)} is not “more” or “less” and then one of {listed(list(map(quoted, names)))}"
            )
        hint[name] = fold(direction)
    return hint
