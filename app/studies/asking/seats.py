"""A panel's seats, and which of them a round still waits for. What the judges are asked plays no part here."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlmodel import col, select

from facetwise.app.storage.tables import InvitationRow
from facetwise.app.studies.records.record import Record
from facetwise.app.studies.views import Panelist


@dataclass(frozen=True)
class Seats:
    """`judges` are in the order of their seats. `revoked` holds the ids of those who had a seat and lost it."""

    size: int
    judges: list[Panelist]
    revoked: frozenset[str]

    @property
    def seated(self) -> list[Panelist]:
        """In a panel that was made smaller, the judges past its size may still answer, but nobody waits for them."""
        return self.judges[: self.size]

    @property
    def free(self) -> int:
        return self.size - len(self.seated)

    def places(self) -> dict[int, Panelist | None]:
        """Who sits at each seat, in their order. An empty seat has None."""
        taken = {judge.seat: judge for judge in self.judges}
        empty = [seat for seat in range(self.size) if seat not in taken][: self.free]
        return {seat: taken.get(seat) for seat in sorted([*taken, *empty])}

    def missing(self, answered: Collection[str]) -> list[Panelist]:
        """The seated judges whose ids are not among these."""
        return [judge for judge in self.seated if judge.id not in answered]

    def awaited(self, answered: Collection[str]) -> int:
        """How many seats a round waits for, once the people with these ids have answered.

        Someone who has no seat, such as the admin, stands in at an empty one, and never for a seated judge.
        A revoked judge's answer fills no seat, or the seat would count twice when their successor answers.
        """
        stand_ins = set(answered) - self.revoked - {judge.id for judge in self.seated}
        return len(self.missing(answered)) + max(self.free - len(stand_ins), 0)


def seats_of(record: Record) -> Seats:
    judges = select(InvitationRow).where(InvitationRow.study_id == record.study.id, InvitationRow.role == "judge")
    rows = record.session.exec(judges.order_by(col(InvitationRow.seat))).all()
    return Seats(
        record.definition.panel or 0,
        [Panelist(row.id, row.name, row.seat) for row in rows if row.seat is not None],
        frozenset(row.id for row in rows if row.revoked),
    )
