"""What is assumed of a space, and how it is walked. Distances are shares of a variable's range."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KernelTuning:
    """The Gaussian process's prior. Variances are shares of the results' own, and spreads are log-normal."""

    # Median length scales. A number has about one hill in its range, and two labels, which are 1 apart, are much alike.
    number_scale: float = 0.45
    label_scale: float = 1.8
    scale_spread: float = 0.8
    # Distances grow with the root of the dimension, so length scales do too past `plain_dimension` variables. These are
    # counted on the `typical` first points, before the search has narrowed.
    plain_dimension: float = 6
    typical: int = 40
    # The median variance of all main effects together, against 1 for the smooth part.
    main_effects: float = 0.5
    variance_spread: float = 1.0
    # A label's main effect counts this many times over: an untried ligand may be far from all those that were tried.
    label_effects: float = 5.0
    # The weights of a number's linear, quadratic and cubic effect: a slope is likelier than a bend.
    polynomials: tuple[float, float, float] = (1.3, 0.5, 0.18)
    # A periodic number lies on a circle of this radius, so that half a turn is about as far as half a range and more.
    radius: float = 0.3
    # The weights of its main effect's waves, of one turn and of two.
    harmonics: tuple[float, ...] = (0.75, 0.4)
    # A conditional number lies on an arc of this many radians, and absence at its centre, equally far from every value.
    arc: float = 2.0
    # A variable with one declared value is scaled by its earlier values, but by no less than this share of its own:
    # a run that was weighed a little off is no new level.
    least_spread: float = 0.05
    # Descriptors carry this share of a label's distances and main effect at first. The results move it either way.
    trust: float = 0.5
    trust_spread: float = 0.5
    # Each descriptor has a length scale of its own, and a main effect that is a slope and this much of a bend.
    relevance_spread: float = 0.6
    descriptor_bend: float = 0.3
    # The variance of the unknown mean.
    offset: float = 1.0
    # How much worse a corner is expected to be than the centre, in standard deviations.
    bowl: float = 1.0


@dataclass(frozen=True)
class MoveTuning:
    """The neighbours of good points. A pair is the stretch of a uniform draw that picks a kind of move."""

    # This share changes one variable, and `few` one or two: such moves survive constraints and find main effects.
    single: float = 0.3
    few: float = 0.55
    # The rest change at least this share of the numbers, and each label with this chance, as a new label is a leap.
    least_share: float = 0.3
    relabel: float = 0.15
    # Step sizes are log-uniform between these, from polishing to crossing the range.
    smallest_step: float = 0.002
    largest_step: float = 0.5
    # When many change, a discrete variable that drew less than one step still takes it with this extra chance.
    jump: float = 0.15
    # A crossover takes each value from another good point with the chance `borrowed`.
    crossover: tuple[float, float] = (0, 0.1)
    borrowed: float = 0.4
    # Under constraints: adding the difference of two good points, which keeps every equality.
    difference: tuple[float, float] = (0.1, 0.17)
    # And trading one ingredient for another. Up to `most_traded` times its amount is drawn, so mostly all of it goes.
    trade: tuple[float, float] = (0.8, 1)
    most_traded: float = 3
    # Repair undoes a change as readily as it moves the rest in `yielding` of the cases, and else `firmness` as much.
    yielding: float = 0.5
    firmness: float = 0.05
    # The chance that repair may lift a variable off its bound: an unused ingredient should mostly stay unused.
    lift: float = 0.1
    # In a list of candidates, a neighbour's rank by distance is log-uniform up to `listed_reach`. Each variable's
    # weight in that distance has a log-normal spread, and a label's is lowered, or no neighbour would change one.
    listed_reach: int = 1000
    listed_spread: float = 1.0
    listed_label: float = 0.1


@dataclass(frozen=True)
class SpreadTuning:
    """Space filling."""

    # The furthest of this many random points is taken. More would drive it into the corners.
    draws: int = 100
    # A failure's distance counts this many times less, which pushes the next point further from it.
    failure_weight: float = 2
    # Distance from the tried points counts this much against crowding in each variable alone.
    distance_weight: float = 2
    # A tried value crowds its neighbours as in a Latin hypercube of this many strata at most.
    strata: int = 8
