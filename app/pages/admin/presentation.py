"""How a study reaches its judges, as the fields of admin/presentation.html say."""

from collections.abc import Mapping

from pydantic import ValidationError

from facetwise.app.errors import invalid
from facetwise.app.studies import StudySettings, StudyView


def typed_settings(fields: Mapping[str, str], panel: bool = False) -> dict[str, bool | str]:
    """Unless the fields say otherwise, a `panel` waits until its samples are made."""
    return {
        "blind": bool(fields.get("blind")),
        "hold_for_media": bool(fields.get("hold_for_media")),
        "hold_until_ready": fields["hold_until_ready"] == "True" if fields.get("hold_until_ready") else panel,
        "judge_batches": bool(fields.get("judge_batches")),
        "preview": fields.get("preview", "").strip(),
    }


def read_presentation(fields: Mapping[str, str], panel: bool = False) -> StudySettings:
    try:
        return StudySettings.model_validate(typed_settings(fields, panel))
    except ValidationError as error:
        raise invalid("preview", error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def controls_for(study: StudyView, has_judges: bool) -> list[str]:
    """The settings that can matter in this study. One that is switched on is shown, so that it can be switched off."""
    is_judged = has_judges or study.feedback == "preference" or any(each.is_judged for each in study.outcomes)
    settings = study.settings.model_dump()
    shown = {name: is_judged or settings[name] for name in ("blind", "hold_for_media", "hold_until_ready")}
    return [name for name, matters in (shown | {"judge_batches": has_judges, "preview": True}).items() if matters]
