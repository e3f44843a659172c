"""Simulated judges, each with an invitation, a connection and a thread of their own."""

import itertools
import random
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from http.client import HTTPException
from typing import Any

from benchmarks.serving.deployment import Deployment
from benchmarks.serving.ledger import Ledger
from benchmarks.serving.studies import Study, invite

RETRY_SECONDS = 0.05
WAIT_SECONDS = 5


class Dismissed(Exception):
    """The run is over."""


@dataclass
class Panel:
    """What the judges of one run share. With `expects_kills`, a lost connection is no error: they try again."""

    deployment: Deployment
    expects_kills: bool = False
    ledger: Ledger = field(default_factory=Ledger)
    errors: list[str] = field(default_factory=list)
    # Seconds from a click to its receipt, and to the next question.
    storing: list[float] = field(default_factory=list)
    waiting: list[float] = field(default_factory=list)
    dismissed: threading.Event = field(default_factory=threading.Event)

    @contextmanager
    def sitting(self, duties: Iterable[Callable[[], None]]) -> Iterator[None]:
        """Run each duty in a thread until the block ends."""
        threads = [threading.Thread(target=self._attend, args=(duty,), daemon=True) for duty in duties]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self.dismissed.set()
            for thread in threads:
                thread.join()

    def _attend(self, duty: Callable[[], None]) -> None:
        try:
            with suppress(Dismissed):
                duty()
        except Exception as error:
            self.errors.append(f"{type(error).__name__}: {error}")


class Judge:
    def __init__(self, panel: Panel, study: Study, name: str, thinks: float) -> None:
        """A thought lasts from half to one and a half times `thinks` seconds."""
        self.study = study
        self.answered = 0
        self._panel = panel
        self._name = name
        self._thinks = thinks
        self._chance = random.Random(name)
        self._notes = (f"{name}, answer {number}" for number in itertools.count(1))
        with closing(panel.deployment.client()) as admin:
            self._client = panel.deployment.client(invite(admin, study, name))

    def judge(self, answers: int | None = None) -> None:
        """Answer one question after another."""
        with closing(self._client):
            # Otherwise all would click together at first.
            self._pause(self._chance.uniform(0, self._thinks))
            question = self._ask()
            while self.answered != answers:
                self._think()
                clicked = time.perf_counter()
                self._answer(question)
                self._panel.storing.append(time.perf_counter() - clicked)
                try:
                    question = self._ask()
                finally:
                    # A wait that the end of the run cuts short may be the longest of all.
                    self._panel.waiting.append(time.perf_counter() - clicked)

    def waver(self) -> None:
        """Correct one answer again and again. That writes whether or not a step has been computed."""
        with closing(self._client):
            question = self._ask()
            while True:
                self._think()
                self._answer(question, replace=True)

    def _ask(self) -> Any:
        while True:
            asked = self._call("POST", f"/ask?wait={WAIT_SECONDS}")
            if asked["questions"]:
                return asked["questions"][0]
            if asked["state"] != "thinking":
                raise RuntimeError(f"{self.study.route} has no question, and its state is {asked['state']}")
            self._pause(0)

    def _answer(self, question: dict[str, Any], replace: bool = False) -> None:
        body = self.study.verdict(question, self._chance) | {"note": next(self._notes), "replace": replace}
        receipt = self._call("PUT", f"/questions/{question['id']}/answer", body)
        self._panel.ledger.add(self.study.route, self._name, body, receipt)
        self.answered += 1

    def _call(self, method: str, path: str, body: Any = None) -> Any:
        while True:
            try:
                return self._client.call(method, self.study.route + path, body)
            except (ConnectionError, HTTPException):
                if not self._panel.expects_kills:
                    raise
                self._client.close()
                self._pause(RETRY_SECONDS)

    def _think(self) -> None:
        self._pause(self._thinks * self._chance.uniform(0.5, 1.5))

    def _pause(self, seconds: float) -> None:
        if self._panel.dismissed.wait(seconds):
            raise Dismissed
