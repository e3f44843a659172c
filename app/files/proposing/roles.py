"""What a column can be to a study. To add a role, name it here and give it a part in plans.py."""

from dataclasses import dataclass
from typing import Any, Literal, cast

from facetwise.app.files.proposing.profiles import Profile

Role = Literal[
    "number", "labels", "context", "result", "replicate", "score", "taster", "pass_fail", "choice", "rank",
    "sem", "sd", "count", "readings", "who", "sample", "note", "round", "status", "unused",
]  # fmt: skip
# A correction may also give these. The column's cells then say which kind of setting or outcome it is.
GivenRole = Role | Literal["setting", "outcome", "ignore"]
Goal = Literal["maximize", "minimize"]
# An outcome with no goal is only recorded and predicted.
GivenGoal = Literal["maximize", "minimize", "none"]

TITLES: dict[Role, str] = {
    "number": "Setting: numbers",
    "labels": "Setting: labels",
    "context": "Setting: not chosen",
    "result": "Outcome: measured",
    "replicate": "Outcome: a replicate",
    "score": "Outcome: a score",
    "taster": "Outcome: one taster’s scores",
    "pass_fail": "Outcome: pass or fail",
    "choice": "Outcome: which side won",
    "rank": "Outcome: a rank, 1 is best",
    "sem": "Standard error",
    "sd": "Standard deviation",
    "count": "Number of readings",
    "readings": "Single readings",
    "who": "Who answered",
    "sample": "Sample’s name",
    "note": "Note",
    "round": "Round of rankings",
    "status": "Done or failed",
    "unused": "Ignore",
}

# The kind of outcome that each of these roles makes of a column.
KINDS: dict[Role, str] = {"result": "measured", "score": "scored", "taster": "scored", "pass_fail": "pass_fail"}
# These say more about the readings in another column.
DETAIL_ROLES: tuple[Role, ...] = ("sem", "sd", "count", "readings")


@dataclass(eq=False)
class ProposedColumn:
    profile: Profile
    role: Role
    # What the guess rests on.
    reason: str = ""
    sure: bool = True
    # Whether the person gave the role.
    given: bool = False
    # The column whose role this one shares, as "sugar B" does that of "sugar A".
    leader: "ProposedColumn | None" = None
    variable: dict[str, Any] | None = None
    # The condition under which it has a value, where a label explains its gaps.
    when: str | None = None

    @property
    def number(self) -> int:
        return self.profile.column + 1

    @property
    def is_setting(self) -> bool:
        return self.role in ("number", "labels", "context") and not self.leader

    @property
    def holds_numbers(self) -> bool:
        return self.role == "number" or (self.role == "context" and self.profile.numeric)

    def give(self, role: GivenRole) -> None:
        profile = self.profile
        meant: dict[GivenRole, Role] = {
            "setting": "number" if profile.numeric else "labels",
            "outcome": "pass_fail" if profile.is_pass_fail else "result" if profile.could_be_result else "score",
            "ignore": "unused",
        }
        self.role = meant.get(role) or cast(Role, role)
        self.reason, self.sure, self.given = "", True, True

    def doubt(self, role: Role, reason: str) -> None:
        """A guess that the person should check. It never overrules them."""
        if not self.given:
            self.role, self.reason, self.sure = role, reason, False


def having(columns: list[ProposedColumn], *roles: Role) -> list[ProposedColumn]:
    return [column for column in columns if column.role in roles and not column.leader]
