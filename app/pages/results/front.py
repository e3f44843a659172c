"""Outcomes set against each other: the points of the plots, and the rows of the front's table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from facetwise.app.pages.results.statements import missed
from facetwise.app.studies import BestView, Results
from facetwise.engine.definition import Definition, Outcome

if TYPE_CHECKING:
    from facetwise.app.plots.fronts import Point, Role

MOST_ROWS = 100


class Front:
    """`outcomes` are those with a goal or a limit and a reading, goals first. The last `points` lie on top."""

    def __init__(self, definition: Definition, results: Results, latest: Sequence[BestView]) -> None:
        from facetwise.app.plots.fronts import Axis  # it loads matplotlib, which few pages need

        self.axis = Axis
        self._sought = sorted((each for each in definition.outcomes if each.matters), key=lambda each: not each.goal)
        self.goals = [each for each in self._sought if each.goal]
        self.members = list(results.front) if len(self.goals) > 1 else []
        self._best = results.best
        self.points = self._points(results, latest)
        read = {name for point in self.points for name, value in point.outcomes.items() if value is not None}
        self.outcomes = [each for each in self._sought if each.name in read]

    def pair(self, x: str, y: str) -> tuple[Outcome, Outcome]:
        """The two outcomes to plot, across and up. The first goal goes up unless another is asked for."""
        up = next((each for each in self.outcomes if each.name == y), None)
        up = up or next(each for each in self.outcomes if each.name != x)
        others = [each for each in self.outcomes if each != up]
        return next((each for each in others if each.name == x), others[0]), up

    def rows(self, sort: str = "", up: bool = False) -> list[BestView]:
        """By the outcome or variable named, with absent values last. The recommendation is never cut off."""
        keys = [{**each.values, **each.outcomes}.get(sort) for each in self.members]
        keyed = [(key, each) for key, each in zip(keys, self.members, strict=True) if key is not None]
        rows = [each for _, each in sorted(keyed, key=lambda pair: pair[0], reverse=not up)]
        rows += [each for key, each in zip(keys, self.members, strict=True) if key is None]
        return rows[:MOST_ROWS] + [each for each in rows[MOST_ROWS:] if self._best and each.id == self._best.id]

    def _points(self, results: Results, latest: Sequence[BestView]) -> list["Point"]:
        from facetwise.app.plots.fronts import Point

        named: dict[int, Point] = {}
        roles: dict[Role, Sequence[BestView | None]] = {
            "front": self.members,
            "nearest": [results.nearest],
            "best": [results.best],
        }
        for role, views in roles.items():
            for each in views:
                if each and each.id is not None:
                    named.pop(each.id, None)
                    named[each.id] = Point(each.id, each.code or "", each.outcomes, role)
        rest = []
        for each in latest:
            if each.id is not None and each.id not in named:
                is_outside = any(missed(sought, each.outcomes.get(sought.name)) for sought in self._sought)
                rest.append(Point(each.id, each.code or "", each.outcomes, "outside" if is_outside else "other"))
        return [*rest, *named.values()]
