"""Two people's changes to one study, as one draft: each field is that of whoever changed it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from facetwise.app.pages.builder.draft import OUTCOME, ROW, Draft, is_filled
from facetwise.app.pages.builder.field_text import shown, typed
from facetwise.app.pages.builder.parsing import ParsedDraft
from facetwise.app.pages.builder.remarks import OUTCOME_TITLES, TITLES

Row = dict[str, str]


@dataclass(frozen=True)
class Clash:
    """Something that both have changed. The merged draft holds what is `mine`."""

    title: str
    theirs: str
    mine: str


@dataclass
class Merge:
    """`base` is the form as it was drawn, `mine` as it was sent, and `theirs` as it would be drawn now."""

    base: Draft
    mine: Draft
    theirs: Draft
    name_today: Callable[[str], str]
    clashes: list[Clash] = field(default_factory=list)

    def merged(self) -> Draft:
        base, mine, theirs = self.base, self.mine, self.theirs
        draft = Draft(
            self._fields(base.fields, mine.fields, theirs.fields, TITLES),
            list(self._rows(base.variables, mine.variables, theirs.variables, ROW, TITLES)),
            [],
            list(self._rows(base.outcomes, mine.outcomes, theirs.outcomes, OUTCOME, OUTCOME_TITLES))
            or [OUTCOME.copy()],
        )
        draft.constrain(self._constraints())
        return draft

    def _fields(self, base: Row, mine: Row, theirs: Row, titles: Mapping[str, str], of: str = "") -> Row:
        merged = {}
        for key, text in mine.items():
            was, own, other = base[key].strip(), text.strip(), theirs[key].strip()
            merged[key] = theirs[key] if own == was or key == "was" else text
            if len({was, own, other}) == 3 and (title := titles.get(key.removeprefix("options."))):
                self.clashes.append(Clash(f"{of}: {title}" if of else title, other, own))
        if len({each.get("candidates.list") for each in (base, mine, theirs)}) == 3:
            self.clashes.append(Clash(TITLES["candidates"], *(each["candidates.count"] for each in (theirs, mine))))
        return merged

    def _rows(
        self, base: Sequence[Row], mine: Sequence[Row], theirs: Sequence[Row], blank: Row, titles: Mapping[str, str]
    ) -> Iterator[Row]:
        """A row is known by its `was`, whatever either has called it since."""
        drawn = {row["was"]: row for row in base if row["was"]}
        now = {row["was"]: row for row in theirs if row["was"]}
        today = {was: now.pop(shown(self.name_today(typed(was))), None) for was in drawn}
        for row in mine:
            if not is_filled(row):
                continue
            if (old := drawn.pop(row["was"], None)) is None:
                # Both may have added it, as when a form is sent twice.
                other = now.pop(shown(typed(row["name"])), None)
                yield self._fields(blank, row, other, titles, row["name"]) if other else row
            elif other := today[row["was"]]:
                yield self._fields(old, row, other, titles, row["name"])
            elif _differ(old, row):
                self.clashes.append(Clash(row["name"], "removed", "changed"))
                yield row | {"was": ""}
        for was, old in drawn.items():
            if (other := today[was]) and _differ(old, other):
                self.clashes.append(Clash(other["name"], "changed", "removed"))
        yield from now.values()

    def _constraints(self) -> list[str]:
        base, mine, theirs = (
            [text.strip() for text in ParsedDraft(each).data["constraints"]]
            for each in (self.base, self.mine, self.theirs)
        )
        kept = [text for text in mine if text in theirs or text not in base]
        their_new = [text for text in theirs if text not in base and text not in mine]
        my_new = [text for text in kept if text not in theirs]
        if any(text not in mine and text not in theirs for text in base) and (my_new or their_new):
            self.clashes.append(Clash("Constraints, of which both are kept", "; ".join(their_new), "; ".join(my_new)))
        return kept + their_new


def _differ(one: Row, other: Row) -> bool:
    return any(text.strip() != other[key].strip() for key, text in one.items() if key != "was")
