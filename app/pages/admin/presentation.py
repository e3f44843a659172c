"""How a study reaches its judges, as the fields of admin/presentation.html say."""

from collections.abc import Mapping

from pydantic import ValidationError

from facetwise.app.errors import invalid
from facetwise.app.studies import StudySettings


def read_presentation(fields: Mapping[str, str], panel: bool = False) -> StudySettings:
    """Unless the fields say otherwise, a `panel` waits until its samples are made."""
    typed = {
        "blind": bool(fields.get("blind")),
        "hold_for_media": bool(fields.get("hold_for_media")),
        "hold_until_ready": fields["hold_until_ready"] == "True" if fields.get("hold_until_ready") else panel,
        "judge_batches": bool(fields.get("judge_batches")),
        "preview": fields.get("preview", "").strip(),
    }
    try:
        return StudySettings.model_validate(typed)
    except ValidationError as error:
        raise invalid("preview", error.errors()[0]["msg"].removeprefix("Value error, ")) from None
