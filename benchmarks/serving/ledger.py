"""Every answer that a server acknowledged, to hold its history against."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from benchmarks.clicks import Client

PAGE = 1000


@dataclass(frozen=True)
class Stored:
    """An entry of a study's log. Each answer is sent with a note of its own, so no other can pass for it."""

    id: int
    question: int
    who: str
    value: float | None
    choice: str | None
    note: str


@dataclass(frozen=True)
class Audit:
    acknowledged: int
    # Acknowledged, and not in the log as it was sent.
    lost: list[Stored]
    doubled: list[Stored]


class Ledger:
    def __init__(self) -> None:
        self._receipts: list[tuple[str, Stored]] = []

    def __len__(self) -> int:
        return len(self._receipts)

    def notes(self) -> list[str]:
        return [answer.note for _, answer in self._receipts]

    def add(self, route: str, who: str, sent: dict[str, Any], receipt: dict[str, Any]) -> None:
        answer = Stored(
            receipt["answer"], receipt["question"], who, sent.get("value"), sent.get("choice"), sent["note"]
        )
        self._receipts.append((route, answer))

    def audit(self, admin: Client) -> Audit:
        by_study = defaultdict(list)
        for route, answer in self._receipts:
            by_study[route].append(answer)
        lost, doubled = [], []
        for route, answers in by_study.items():
            log = _whole_log(admin, route)
            present, notes = set(log), Counter(entry.note for entry in log)
            lost += [answer for answer in answers if answer not in present]
            doubled += [answer for answer in answers if notes[answer.note] > 1]
        return Audit(len(self), lost, doubled)


def _whole_log(admin: Client, route: str) -> list[Stored]:
    log: list[Stored] = []
    while entries := admin.call("GET", f"{route}/history?superseded=true&limit={PAGE}&offset={len(log)}")["entries"]:
        log += [Stored(*(entry[name] for name in Stored.__annotations__)) for entry in entries]
    return log
