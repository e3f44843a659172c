"""Studies that change, forms that are sent twice, and the server's address.

It uses none of the app's code, which later releases will change.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    _changing_studies()


def _changing_studies() -> None:
    op.add_column("study", sa.Column("submission", sa.String()))
    op.create_index("ix_study_submission", "study", ["submission"], unique=True)
    op.add_column("study", sa.Column("last_amendment", sa.Integer(), nullable=False, server_default="0"))
    op.add_column("candidate", sa.Column("former", sa.String()))
    op.add_column("change", sa.Column("amendment", sa.String()))
    op.create_table(
        "server", sa.Column("url", sa.String(), nullable=False), sa.PrimaryKeyConstraint("url", name="pk_server")
    )
