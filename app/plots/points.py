"""The tried candidates as arrays."""

import numpy as np

from facetwise.app.plots.scales import Scale
from facetwise.engine.arrays import Floats
from facetwise.engine.reports.plot_data import View


class Points:
    def __init__(self, view: View) -> None:
        self._tried = view.tried
        self.results = np.array([each.estimate for each in view.tried], dtype=float)  # NaN where there is none
        self.failed = np.array([each.failed for each in view.tried], dtype=bool)
        self.feasible = np.array([each.feasible for each in view.tried], dtype=bool)
        best = view.best.id if view.best else None
        self.best = np.array([each.id == best for each in view.tried], dtype=bool)
        self.losses = view.losses(self.results)

    def places(self, scale: Scale) -> Floats:
        return scale.places([each.values.get(scale.variable.name) for each in self._tried])
