"""Studies that change, numbered rounds, forms that are sent twice, and the server's address.

It uses none of the app's code, which later releases will change.
"""

import json

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _changing_studies()
    _seats_and_rounds()


def _changing_studies() -> None:
    op.add_column("study", sa.Column("submission", sa.String()))
    op.create_index("ix_study_submission", "study", ["submission"], unique=True)
    op.add_column("study", sa.Column("last_amendment", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("candidate", sa.Column("former", sa.String()))
    op.add_column("trade_off", sa.Column("former", sa.String()))
    op.add_column("change", sa.Column("amendment", sa.String()))
    op.create_table(
        "server", sa.Column("url", sa.String(), nullable=False), sa.PrimaryKeyConstraint("url", name="pk_server")
    )


def _seats_and_rounds() -> None:
    op.add_column("sign_in", sa.Column("pending", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("question", sa.Column("round", sa.Integer()))
    op.add_column("question", sa.Column("sitting", sa.Integer()))
    op.add_column("candidate", sa.Column("made_at", sa.DateTime(timezone=True)))
    connection = op.get_bind()
    for study, definition in connection.execute(sa.text("SELECT id, definition FROM study")).all():
        if not json.loads(definition).get("panel"):
            continue
        its = "study_id = :study AND origin != 'import'"
        # The numbers that the sheet printed: the rounds that were paid for, and then the open ones.
        counted = f"SELECT id FROM question WHERE {its} AND (spent > 0 OR status = 'open') ORDER BY spent DESC, id"
        for number, id_ in enumerate(connection.execute(sa.text(counted), {"study": study}).scalars().all(), 1):
            connection.execute(
                sa.text("UPDATE question SET round = :number WHERE study_id = :study AND id = :id"),
                {"number": number, "study": study, "id": id_},
            )
        # A round that closed on a count of answers may lack a seat's, and must not open again for that.
        finished = f"UPDATE question SET closed = TRUE WHERE {its} AND status = 'answered'"
        connection.execute(sa.text(finished), {"study": study})
