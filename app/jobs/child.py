"""A solver process. It reads pickled calls on standard input and writes each outcome to standard output."""

import importlib
import logging
import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import IO, Any

from facetwise.app.collector import collect_less_often
from facetwise.app.logs import configure_logs

logger = logging.getLogger("facetwise.solver")

# On a busy machine, storing an answer goes before computing a step.
NICENESS = 10
ENGINE_MODULES = ("facetwise.app.jobs.tasks", "facetwise.engine.step", "facetwise.engine.reports.definition_check")


def _receive(pipe: IO[bytes], calls: SimpleQueue[Any]) -> None:
    """Every system closes the pipe when the parent dies. That ends this process, even in the middle of a solve."""
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(0)


def main(log_level: str) -> None:
    # Whatever a library prints must not get into the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, loading a library can hang while a thread waits on standard input.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    configure_logs(log_level)
    collect_less_often()
    calls: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_receive, args=(pipe, calls), daemon=True).start()
    for module in ENGINE_MODULES:
        importlib.import_module(module)
    from facetwise.engine.errors import FacetwiseError

    if hasattr(os, "nice"):
        os.nice(NICENESS)
    reply: tuple[str, object] = ("ready", None)
    while True:
        try:
            pickle.dump(reply, replies)
            replies.flush()
        except OSError:
            os._exit(0)
        function, arguments = calls.get()
        try:
            reply = ("done", function(*arguments))
        except FacetwiseError as error:
            reply = ("refused", error)
        except Exception as error:
            logger.exception("%s failed", function.__name__)
            reply = ("failed", type(error).__name__)
        del arguments


if __name__ == "__main__":
    main(sys.argv[1])
