"""An answer as tagged JSON data, and back. Databases and archives hold this form, so it may only gain keys and tags.

{"kind": "measured", "readings": [71, null], "actual": {"temp": 41}}
{"kind": "measured", "readings": [4.2, null, 7], "details": [{"repeats": [4.1, 4.3]}, {}, {"sem": 0.1}]}
{"kind": "failed"}
{"kind": "ranked", "tiers": [[7], [3, 9]], "unusable": [5], "hint": {"sugar": "more"}}
{"kind": "skipped"}

A detail beside no reading says that the reading will never come.
"""

from collections.abc import Mapping
from itertools import chain, repeat
from typing import Any

from facetwise.engine.errors import InputError, Problem, quoted
from facetwise.engine.history import Failed, Measured, Ranked, Reading, Said, Skipped


def encode(said: Said) -> dict[str, Any]:
    match said:
        case Measured(readings, actual, details):
            more = [each and {**_stated(repeats=list(each.repeats)), **_stated(sem=each.sem)} for each in details]
            return {"kind": "measured", "readings": list(readings), **_stated(actual=dict(actual or {}), details=more)}
        case Failed(actual):
            return {"kind": "failed", **_stated(actual=dict(actual or {}))}
        case Ranked(tiers, unusable, hint):
            extras = _stated(unusable=list(unusable), hint=dict(hint))
            return {"kind": "ranked", "tiers": [list(tier) for tier in tiers], **extras}
        case Skipped():
            return {"kind": "skipped"}


def decode(data: Mapping[str, Any]) -> Said:
    """The inverse of `encode`. It trusts the contents: what comes from a user's file needs `Feedback.check` too."""
    try:
        match data["kind"]:
            case "measured":
                readings, more = tuple(data["readings"]), data.get("details", ())
                details = (
                    tuple(
                        None if each is None else Reading(value, tuple(each.get("repeats", ())), each.get("sem"))
                        for each, value in zip(more, chain(readings, repeat(None)), strict=False)
                    )
                    if more
                    else ()
                )
                return Measured(readings, data.get("actual"), details)
            case "failed":
                return Failed(data.get("actual"))
            case "ranked":
                tiers = tuple(map(tuple, data["tiers"]))
                return Ranked(tiers, tuple(data.get("unusable", ())), dict(data.get("hint", {})))
            case "skipped":
                return Skipped()
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(Problem("answer", "lacks a part, or has one of the wrong type")) from None
    raise InputError(Problem("answer.kind", f"{quoted(data['kind'])} is not a kind of answer that this version knows"))


def _stated(**parts: Any) -> dict[str, Any]:
    return {name: part for name, part in parts.items() if part}
