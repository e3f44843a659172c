"""What the model expects of any settings. The form's button hands them on as an idea."""

from fastapi import APIRouter, Request, Response

from facetwise.app import studies
from facetwise.app.access.rules import Reading
from facetwise.app.pages import wording
from facetwise.app.pages.forms import Typed, setting_fields
from facetwise.app.pages.frame import full_definition, render_study
from facetwise.app.pages.results.summary import Summary
from facetwise.engine.definition import Definition
from facetwise.engine.errors import InputError
from facetwise.engine.history import Values
from facetwise.engine.space.validation import check_values, violations

router = APIRouter()


@router.get("/studies/{study_id}/what-if")
def what_if(request: Request, seat: Reading) -> Response:
    definition, study = full_definition(seat), studies.get_study(seat)
    summary = Summary(seat, study)
    start, predictions, objections = summary.best or summary.nearest, {}, []
    typed = Typed((setting_fields(definition, start.values) if start else {}) | dict(request.query_params))
    values = typed.settings(definition) if start else {}
    if start and not typed.errors:
        try:
            predictions = studies.predict(seat, values)
            objections = _objections(definition, check_values(definition, values))
        except InputError as error:
            typed.refuse(error, definition)
    return render_study(
        request,
        seat,
        "results/what_if.html",
        tab="",
        study=study,
        summary=summary,
        start=start,
        typed=typed,
        predictions=predictions,
        objections=objections,
        is_today=all(each.context in (None, values.get(each.name, each.context)) for each in definition.variables),
    )


def _objections(definition: Definition, values: Values) -> list[str]:
    """Why these settings could not be added to the study, though they can be predicted."""
    names = {each.name for each in definition.variables}
    return [
        f"{each.field}: {each.message}."
        if each.field in names
        else wording.sentence(each.message.replace("breaks", "this breaks", 1))
        for each in violations(definition, values, any_context=True)
    ]
