"""Which variables to show first."""

import numpy as np

from facetwise.app.plots.points import Points
from facetwise.app.plots.scales import Scale
from facetwise.engine.arrays import Floats
from facetwise.engine.definition import Categorical
from facetwise.engine.reports.plot_data import View


def ranked(view: View) -> list[str]:
    points, scores = Points(view), {}
    known = ~np.isnan(points.results)
    # By rank, so that one wild result does not decide.
    outcome = np.unique(points.results[known], return_inverse=True)[1].astype(float)
    for variable in view.definition.variables:
        places = points.places(Scale(variable))[known]
        if len(places) and not isinstance(variable, Categorical):
            places = np.digitize(places, np.quantile(places, [0.25, 0.5, 0.75])).astype(float)
        scores[variable.name] = _explained(places, outcome)
    return sorted(scores, key=lambda name: -scores[name])


def _explained(groups: Floats, outcome: Floats) -> float:
    """The share of the outcome's variance that lies between the groups, less what so many groups get by chance."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    if len(outcome) <= len(sizes) or not outcome.var():
        return -np.inf
    within = np.square(outcome - (np.bincount(group, outcome) / sizes)[group]).sum() / (len(outcome) - len(sizes))
    return float(1 - within / outcome.var(ddof=1)) if len(sizes) > 1 else -np.inf
