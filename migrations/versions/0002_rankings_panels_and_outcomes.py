"""Questions of any size, answers as tagged values, panels, trade-offs, long lists of candidates and sign-ins.

It uses none of the app's code, which later releases will change.
"""

import json

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

BATCH = 5000
QUESTION_COLUMNS = {
    "candidates": sa.String,
    "shown": sa.String,
    "rematch": sa.Boolean,
    "prepared": sa.Boolean,
    "closed": sa.Boolean,
    "spent": sa.Integer,
}
ENTRY_COLUMNS = {
    "judge": sa.String,
    "said": sa.String,
    "shown": sa.String,
    "added_by": sa.String,
    "added_to": sa.Integer,
    "added_in": sa.Integer,
}


def upgrade() -> None:
    _create_tables()
    op.add_column("study", sa.Column("candidate_list", sa.String()))
    op.add_column("invitation", sa.Column("seat", sa.Integer()))
    for name, type_ in QUESTION_COLUMNS.items():
        op.add_column("question", sa.Column(name, type_))
    for name, type_ in ENTRY_COLUMNS.items():
        op.add_column("entry", sa.Column(name, type_))
    _move_questions()
    _move_answers()
    _seat_judges()
    # Plans and the stored best are worked out again, in this release's form.
    op.execute("DELETE FROM plan")
    op.execute("UPDATE study SET best = NULL, best_evidence = -1, owed = TRUE WHERE best IS NOT NULL")
    with op.batch_alter_table("question") as question:
        for name, type_ in QUESTION_COLUMNS.items():
            question.alter_column(name, existing_type=type_, nullable=False)
        for name in ("a", "b", "swapped"):
            question.drop_column(name)
    with op.batch_alter_table("entry") as entry:
        for name in ("judge", "shown"):
            entry.alter_column(name, existing_type=sa.String(), nullable=False)
        for name in ("value", "failed", "choice", "actual"):
            entry.drop_column(name)


def _study_id(table: str, nullable: bool = False) -> tuple[sa.Column[str], sa.ForeignKeyConstraint]:
    reference = sa.ForeignKeyConstraint(
        ["study_id"], ["study.id"], name=op.f(f"fk_{table}_study_id"), ondelete="CASCADE"
    )
    return sa.Column("study_id", sa.String(), nullable=nullable), reference


def _create_tables() -> None:
    op.create_table(
        "sign_in",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("invitation_id", sa.String(), nullable=True),
        sa.Column("seal", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["invitation_id"], ["invitation.id"], name=op.f("fk_sign_in_invitation_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sign_in")),
    )
    op.create_index(op.f("ix_sign_in_invitation_id"), "sign_in", ["invitation_id"])
    op.create_index(op.f("ix_sign_in_created_at"), "sign_in", ["created_at"])
    op.create_table(
        "candidate_list",
        sa.Column("id", sa.String(), nullable=False),
        *_study_id("candidate_list", nullable=True),
        sa.Column("digest", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_candidate_list")),
    )
    op.create_index(op.f("ix_candidate_list_study_id"), "candidate_list", ["study_id"])
    op.create_index(op.f("ix_candidate_list_digest"), "candidate_list", ["digest"])
    op.create_table(
        "panel_link",
        *_study_id("panel_link"),
        sa.Column("token_hash", sa.String(), nullable=False),
        sa.PrimaryKeyConstraint("study_id", name=op.f("pk_panel_link")),
        sa.UniqueConstraint("token_hash", name=op.f("uq_panel_link_token_hash")),
    )
    op.create_table(
        "trade_off",
        *_study_id("trade_off"),
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("options", sa.String(), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("study_id", "id", name=op.f("pk_trade_off")),
    )
    op.create_table(
        "weighing",
        *_study_id("weighing"),
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("trade_off", sa.Integer(), nullable=False),
        sa.Column("choice", sa.String(), nullable=True),
        sa.Column("owner", sa.String(), nullable=False),
        sa.Column("who", sa.String(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("after_entry", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("study_id", "id", name=op.f("pk_weighing")),
    )


def _move_questions() -> None:
    """`a` and `b` were in the order shown, and `swapped` said that the engine's was the reverse."""
    a, b = "CAST(a AS TEXT)", "CAST(b AS TEXT)"
    shown = f"CASE WHEN b IS NULL THEN '[' || {a} || ']' ELSE '[' || {a} || ', ' || {b} || ']' END"
    op.execute(f"""
        UPDATE question SET
            shown = {shown},
            candidates = CASE WHEN swapped AND b IS NOT NULL THEN '[' || {b} || ', ' || {a} || ']' ELSE {shown} END,
            rematch = repeat, prepared = FALSE, closed = FALSE,
            spent = (
                SELECT count(*) FROM entry
                WHERE entry.study_id = question.study_id AND entry.question = question.id
                    AND entry.kind <> 'withdrawal' AND NOT entry.imported AND coalesce(entry.choice, '') <> 'skip'
                    AND NOT EXISTS (
                        SELECT 1 FROM entry later WHERE later.study_id = entry.study_id AND later.supersedes = entry.id
                    )
            )
    """)


def _said(row: sa.Row[*tuple[object, ...]]) -> str | None:
    if row.kind == "withdrawal":
        return None
    if row.choice:
        a, b = row.a, row.b or 0
        by_choice = {
            "a": {"kind": "ranked", "tiers": [[a], [b]]},
            "b": {"kind": "ranked", "tiers": [[b], [a]]},
            "tie": {"kind": "ranked", "tiers": [sorted([a, b])]},
            "a_failed": {"kind": "ranked", "tiers": [[b]], "unusable": [a]},
            "b_failed": {"kind": "ranked", "tiers": [[a]], "unusable": [b]},
            "skip": {"kind": "skipped"},
        }
        return json.dumps(by_choice[row.choice])
    said = {"kind": "failed"} if row.failed else {"kind": "measured", "readings": [row.value]}
    return json.dumps(said | ({"actual": json.loads(row.actual)} if row.actual else {}))


def _move_answers() -> None:
    """In Python, because neither database writes a number as text exactly as JSON needs it. A page at a time."""
    page = sa.text("""
        SELECT entry.study_id, entry.id, entry.kind, entry.value, entry.failed, entry.choice, entry.actual,
            question.a, question.b, question.shown, coalesce(began.who, entry.who) AS judge
        FROM entry
        JOIN question ON question.study_id = entry.study_id AND question.id = entry.question
        LEFT JOIN entry began ON began.study_id = entry.study_id AND began.id = entry.first
        WHERE (entry.study_id, entry.id) > (:study_id, :id)
        ORDER BY entry.study_id, entry.id LIMIT :batch
    """)
    write = sa.text(
        "UPDATE entry SET said = :said, shown = :shown, judge = :judge WHERE study_id = :study_id AND id = :id"
    )
    connection, last = op.get_bind(), {"study_id": "", "id": 0}
    while rows := connection.execute(page, last | {"batch": BATCH}).all():
        moved = [
            {"study_id": row.study_id, "id": row.id, "said": _said(row), "shown": row.shown, "judge": row.judge}
            for row in rows
        ]
        connection.execute(write, moved)
        last = {"study_id": rows[-1].study_id, "id": rows[-1].id}


def _seat_judges() -> None:
    op.execute("""
        UPDATE invitation SET seat = (
            SELECT count(*) FROM invitation earlier
            WHERE earlier.study_id = invitation.study_id AND earlier.role = 'judge' AND NOT earlier.revoked
                AND (earlier.created_at, earlier.id) < (invitation.created_at, invitation.id)
        )
        WHERE role = 'judge' AND NOT revoked
    """)
