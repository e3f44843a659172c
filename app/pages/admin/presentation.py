"""How a study reaches its judges, as the fields of admin/presentation.html say."""

from collections.abc import Mapping

from pydantic import ValidationError

from facetwise.app.errors import invalid
from facetwise.app.files.parsing.numbers import read_number
from facetwise.app.limits import MAX_SAMPLE_HOURS
from facetwise.app.studies import StudySettings, StudyView
from facetwise.engine.errors import FacetwiseError


def typed_settings(fields: Mapping[str, str], panel: bool = False) -> dict[str, object]:
    """Unless the fields say otherwise, a `panel` waits until its samples are made."""
    return {
        "blind": bool(fields.get("blind")),
        "hold_for_media": bool(fields.get("hold_for_media")),
        "hold_until_ready": fields["hold_until_ready"] == "True" if fields.get("hold_until_ready") else panel,
        "sample_hours": _hours(fields.get("sample_hours", "")),
        "judge_batches": bool(fields.get("judge_batches")),
        "preview": fields.get("preview", "").strip(),
    }


def _hours(text: str) -> float | None:
    try:
        hours = read_number(text, "h") if text.strip() else None
    except FacetwiseError as error:
        raise invalid("sample_hours", str(error)) from None
    if hours is not None and not 0 < hours <= MAX_SAMPLE_HOURS:
        raise invalid("sample_hours", f"must be above 0 and at most {MAX_SAMPLE_HOURS:,}")
    return hours


def read_presentation(fields: Mapping[str, str], panel: bool = False) -> StudySettings:
    try:
        return StudySettings.model_validate(typed_settings(fields, panel))
    except ValidationError as error:
        raise invalid("preview", error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def controls_for(study: StudyView, has_judges: bool) -> list[str]:
    """The settings that can matter in this study. One that is switched on is shown, so that it can be switched off."""
    has_samples, settings = study.feedback == "preference" or study.is_scored, study.settings.model_dump()
    shown = {
        name: has_samples or has_judges or settings[name] for name in ("blind", "hold_for_media", "hold_until_ready")
    }
    shown["sample_hours"] = has_samples or settings["sample_hours"]
    return [name for name, matters in (shown | {"judge_batches": has_judges, "preview": True}).items() if matters]
