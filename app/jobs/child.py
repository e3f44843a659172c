"""A solver process. It reads pickled calls on standard input and writes each outcome to standard output."""

import importlib
import logging
import os
import pickle
import sys
import threading
import time

from facetwise.app.collector import collect_less_often
from facetwise.app.logs import configure_logs

logger = logging.getLogger("facetwise.solver")

# On a busy machine, storing an answer goes before computing a step.
NICENESS = 10
ENGINE_MODULES = ("facetwise.app.jobs.tasks", "facetwise.engine.step", "facetwise.engine.reports.definition_check")


def _end_with(parent: int) -> None:
    # A closed pipe ends an idle process. This ends one that is deep in a solve.
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def main(log_level: str) -> None:
    # Whatever a library prints must not get into the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    configure_logs(log_level)
    collect_less_often()
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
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
            function, arguments = pickle.load(sys.stdin.buffer)
        except (EOFError, OSError, pickle.UnpicklingError):
            os._exit(0)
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
