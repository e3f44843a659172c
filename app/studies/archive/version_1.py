"""Archives of version 1, which release 0.1.0 wrote. Candidates `a` and `b` and every choice are in the order shown."""

from typing import Annotated, Any, Literal

from pydantic import Field, FiniteFloat, TypeAdapter, with_config
from typing_extensions import TypedDict

from facetwise.app.errors import invalid
from facetwise.app.studies.archive.format import STRICT, Common, Count, Name, Note, Number, Time


@with_config(STRICT)
class DumpedQuestion(TypedDict):
    id: Number
    a: Number
    b: Number | None
    swapped: bool
    repeat: bool
    origin: Literal["engine", "idea", "repeat", "import"]
    withdrawn: bool
    handed_out: bool
    after_entry: Count


@with_config(STRICT)
class DumpedEntry(TypedDict):
    id: Number
    question: Number
    kind: Literal["answer", "correction", "withdrawal"]
    supersedes: Number | None
    owner: Name
    who: Name
    at: Time
    value: FiniteFloat | None
    failed: bool
    choice: Literal["a", "b", "tie", "skip", "a_failed", "b_failed"] | None
    actual: dict[str, Any] | None
    note: Note
    imported: bool
    import_id: Number | None


@with_config(STRICT)
class Dump(Common):
    questions: Annotated[list[DumpedQuestion], Field(fail_fast=True)]
    log: Annotated[list[DumpedEntry], Field(fail_fast=True)]


DUMP = TypeAdapter(Dump)


def _question(row: DumpedQuestion) -> dict[str, Any]:
    shown = [row["a"]] if row["b"] is None else [row["a"], row["b"]]
    added = {"rematch": row["repeat"], "prepared": False, "closed": False}
    return {**row, **added, "shown": shown, "candidates": shown[::-1] if row["swapped"] else shown}


def _said(row: DumpedEntry, shown: list[int], field: str) -> dict[str, Any]:
    if (row["value"] is not None) + row["failed"] + (row["choice"] is not None) != 1:
        raise invalid(field, "must have one of a value, failed and a choice")
    if row["choice"] is None:
        actual = {"actual": row["actual"]} if row["actual"] else {}
        return (
            {"kind": "failed", **actual}
            if row["failed"]
            else {"kind": "measured", "readings": [row["value"]], **actual}
        )
    if row["choice"] == "skip":
        return {"kind": "skipped"}
    a, b = shown[:1], shown[1:]
    tiers = {"a": [a, b], "b": [b, a], "tie": [a + b], "a_failed": [b], "b_failed": [a]}[row["choice"]]
    return {"kind": "ranked", "tiers": tiers, "unusable": {"a_failed": a, "b_failed": b}.get(row["choice"], [])}


def upgraded(data: object) -> dict[str, Any]:
    """The same study in version 2, whose reader checks what it means."""
    dump = DUMP.validate_python(data)
    questions = [_question(row) for row in dump["questions"]]
    orders = {row["id"]: row["shown"] for row in questions}
    log: list[dict[str, Any]] = []
    judges: dict[int | None, str] = {}
    for index, row in enumerate(dump["log"]):
        shown = orders.get(row["question"])
        if shown is None:
            raise invalid(f"log[{index}].question", "is not one of the questions")
        judge = judges[row["id"]] = judges.get(row["supersedes"], row["who"])
        said = None if row["kind"] == "withdrawal" else _said(row, shown, f"log[{index}]")
        log.append(
            {**row, "said": said, "shown": shown, "judge": judge} | dict.fromkeys(["added_by", "added_to", "added_in"])
        )
    return {**dump, "questions": questions, "log": log, "trade_offs": [], "weighings": [], "lists": {}}
