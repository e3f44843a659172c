"""The terms of the acquisition (3.2.1, 3.3), each of which adds itself to the MILP of the feasible set."""

import numpy as np

from facetwise.engine.affine.encoding import Encoding, VariableGroup
from facetwise.engine.affine.parc import PiecewiseAffine
from facetwise.engine.arrays import Flags, Floats
from facetwise.engine.solver.feasible_set import FeasibleSet
from facetwise.engine.solver.milp import Affine, dot, total

# The paper's δ (section 5).
PWAS_DELTA, PWASP_DELTA = 0.05, 1.0


class AcquisitionMilp(FeasibleSet):
    """The feasible set with the paper's encoded variables X̄ as `features`."""

    def __init__(self, encoding: Encoding, low: Floats | None = None, high: Floats | None = None) -> None:
        super().__init__(encoding.space, low, high, encoding.one_hot)
        self.encoding = encoding
        self.features = [
            self.unit[index] * 2 - 1 if mark is None else self.choices[index].get(mark, Affine())
            for index, mark in encoding.features
        ]
        ends = encoding(np.array([self.low, self.high]))
        self._scaled = ~encoding.one_hot[encoding.variables]
        self._ends = ends[:, self._scaled]
        self._marks = [
            [at for at, (index, mark) in enumerate(encoding.features) if index == variable and mark in choices]
            for variable, choices in self.choices.items()
            if encoding.one_hot[variable]
        ]

    def surrogate(self, surrogate: PiecewiseAffine) -> Affine:
        """The surrogate's value, with a binary ζ_j for each polyhedron and each big-M as tight as the bounds allow."""
        program, separation, pieces = self.program, surrogate.separation, surrogate.pieces
        # leads[j, h]: the most by which polyhedron h's score can exceed j's.
        leads = self._most(separation[None, :, :] - separation[:, None, :])
        reachable = (leads >= 0).all(axis=0)
        separation, pieces, leads = separation[reachable], pieces[reachable], leads[reachable][:, reachable]
        if len(pieces) == 1:
            return self._affine(pieces[0])
        chosen = [program.binary() for _ in pieces]
        program.zero(total(chosen) - 1)
        # One column for the winning score takes 2K rows, where comparing all pairs takes K².
        top = program.column(-self._most(-separation).min(), self._most(separation).max())
        least, most = -self._most(-pieces), self._most(pieces)
        value = program.column(least.min(), most.max())
        rises = self._most(pieces[None, :, :] - pieces[:, None, :])
        for index in range(len(pieces)):
            score, piece = self._affine(separation[index]), self._affine(pieces[index])
            program.at_most_zero(score - top)
            program.at_most_zero(top - score - dot(leads[index], chosen))
            program.at_most_zero(value - piece - dot(rises[index], chosen))
            program.at_most_zero(piece - value - dot(rises[:, index], chosen))
        program.at_most_zero(dot(least, chosen) - value)
        return value

    def max_box(self, centres: Floats, members: Flags) -> Affine:
        """A term that is at most the ∞-norm distance to the nearest centre, over the scaled `members`."""
        program = self.program
        inside = members[self.encoding.variables]
        coordinates = [feature for feature, wanted in zip(self.features, inside, strict=True) if wanted]
        low, high = self._ends[:, inside[self._scaled]]
        centres = np.unique(centres[:, inside], axis=0)
        largest = float(np.maximum(high - centres, centres - low).max(axis=1).min())
        size = program.column(0, largest)  # β
        for centre in centres:
            sides, rooms = [], []
            for coordinate, at, least, most in zip(coordinates, centre, low, high, strict=True):
                for distance, room, worst in (
                    (coordinate - at, most - at, at - least),
                    (at - coordinate, at - least, most - at),
                ):
                    if room > 0:
                        sides.append(program.binary())
                        rooms.append(min(room, largest))
                        program.at_most_zero(size - distance - (1 - sides[-1]) * (largest + worst))
            if sides:
                program.zero(total(sides) - 1)
                program.at_most_zero(size - dot(rooms, sides))
        return size

    def hamming(self, samples: Floats, members: Flags) -> Affine:
        """The mean share of the one-hot `members`' binaries that differ from the samples'."""
        inside = members[self.encoding.variables]
        usage = samples.mean(axis=0) * inside
        return dot((inside - 2 * usage) / inside.sum(), self.features, usage.sum() / inside.sum())

    def exploration(self, samples: Floats, group: VariableGroup) -> Affine:
        return (self.hamming if group.one_hot else self.max_box)(samples, group.members)

    def _affine(self, coefficients: Floats) -> Affine:
        return dot(coefficients[:-1], self.features, coefficients[-1])

    def _most(self, coefficients: Floats) -> Floats:
        """The largest value within the bounds of each affine function along the last axis."""
        slopes = coefficients[..., :-1][..., self._scaled]
        most = coefficients[..., -1] + np.maximum(slopes * self._ends[0], slopes * self._ends[1]).sum(axis=-1)
        for marks in self._marks:
            most = most + coefficients[..., marks].max(axis=-1)
        return np.asarray(most)
