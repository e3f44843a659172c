"""The largest definitions that the engine accepts."""

MAX_VARIABLES = 200
MAX_LABELS = 500  # of one categorical or ordinal variable
MAX_TOTAL_LABELS = 3_000
MAX_NAME_LENGTH = 500  # names, labels and units
MAX_DESCRIPTION_LENGTH = 10_000
MAX_CONSTRAINTS = 500
MAX_CONSTRAINT_LENGTH = 10_000
MAX_TOTAL_CONSTRAINT_LENGTH = 300_000
MAX_CONDITIONS = 3_000  # comparisons and label tests in all the constraints together
MAX_CURVES = 200  # products, quotients, powers and functions of variables in all the constraints, or in one formula
MAX_DESCRIPTORS = 2_000  # of one label
MAX_TOTAL_DESCRIPTORS = 200_000  # numbers
MAX_CANDIDATES = 100_000
MAX_CANDIDATE_VALUES = 2_000_000  # rows × variables
MAX_NESTING = 40
MAX_BUDGET = 100_000
MAX_INITIAL = 1_000
MAX_BATCH = 100
MAX_REPEATS = 100  # readings of one outcome of one sample
MAX_AMENDMENTS = 200  # changes of a study's variables, labels or outcomes
MAX_MAGNITUDE = 1e30  # of a bound, an ordinal value or a number in a constraint
MAX_PROBLEMS = 20  # reported at once
MAX_INTEGER = 10**15  # floats hold whole numbers exactly up to here
