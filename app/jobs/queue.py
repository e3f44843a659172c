"""What the study service asks of a job queue."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from sqlmodel import Session


@dataclass(frozen=True)
class Jobs:
    """The work itself. Each job takes a study's id, reads what is due from the database, and is safe to repeat."""

    advance: Callable[[str], None]
    # Returns whether there is more to work out.
    work_ahead: Callable[[str], bool]
    owed: Callable[[], list[str]]


class Queue(Protocol):
    """Calls that take a session have effect only if its transaction commits."""

    def owe(self, session: Session, study_id: str) -> None:
        """Have `advance` run."""

    def suggest(self, session: Session, study_id: str) -> None:
        """Have `work_ahead` run when nothing is owed."""

    def announce(self, session: Session, study_id: str) -> None:
        """Wake the requests, in every process, that wait on the study."""

    def start(self, jobs: Jobs | None) -> None:
        """Begin to hear announcements and, if given jobs, to work. What was owed before is taken up."""

    def stop(self) -> None:
        """Take up nothing more. What is unfinished stays owed."""

    def join(self) -> None:
        """Wait for the jobs that were running at `stop`."""
