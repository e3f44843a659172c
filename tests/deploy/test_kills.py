"""A short run of benchmarks/kills.py."""

import sqlite3
from contextlib import closing

from benchmarks.kills import Trial
from benchmarks.serving.deployment import deployed


def test_acknowledged_answers_survive_kills_and_no_study_is_stuck():
    with deployed(settings={"FACETWISE_SOLVERS": "1", "FACETWISE_WORK_AHEAD": "false"}) as deployment:
        trial = Trial(deployment)
        assert trial.run(["writing", "starting", "writing"]) == []

        # The audit does see a loss. On a busy machine, some judges have had no turn yet.
        first = trial.panel.ledger.notes()[0]
        with closing(sqlite3.connect(deployment.server.data_dir / "facetwise.db")) as database, database:
            database.execute("DELETE FROM entry WHERE note = ?", [first])
        with closing(deployment.client()) as admin:
            assert [each.note for each in trial.panel.ledger.audit(admin).lost] == [first]
