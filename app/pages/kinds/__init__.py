"""All that differs between the kinds of answer on the pages: a class here, and a folder in templates/kinds."""

from facetwise.app.pages.kinds.kind import Kind
from facetwise.app.pages.kinds.measurement import Measurement
from facetwise.app.pages.kinds.preference import Panel, Preference
from facetwise.app.studies import StudyView

__all__ = ["Kind", "kind_of"]

KINDS: dict[str, Kind] = {"measurement": Measurement(), "preference": Preference(), "panel": Panel()}


def kind_of(study: StudyView) -> Kind:
    return KINDS["panel" if study.panel and study.feedback == "preference" else study.feedback]
