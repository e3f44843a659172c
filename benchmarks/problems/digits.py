"""XG-MNIST: tune XGBoost on scikit-learn's digits. Needs the `xgboost-cpu` package."""

from functools import cache
from typing import Any

from facetwise.app.simulation.paper import categorical, continuous, integer, study
from facetwise.app.simulation.problem import Problem, Settings

ROUNDS = 100  # XGBClassifier's default


@cache
def _split() -> tuple[Any, Any, Any]:
    import xgboost
    from sklearn.datasets import load_digits
    from sklearn.model_selection import train_test_split

    images, digits = load_digits(return_X_y=True)
    train, test, train_digits, test_digits = train_test_split(
        images, digits, test_size=0.3, stratify=digits, random_state=0
    )
    return xgboost.QuantileDMatrix(train, train_digits, nthread=1), test, test_digits


@cache
def _accuracy(parameters: tuple[tuple[str, Any], ...]) -> float:
    import xgboost

    train, test, digits = _split()
    fixed = {"objective": "multi:softmax", "num_class": 10, "nthread": 1, "seed": 0}
    model = xgboost.train({**dict(parameters), **fixed}, train, ROUNDS)
    return float((model.inplace_predict(test) == digits).mean())


def _value(at: Settings) -> float:
    # Dart drops no trees at its default rate, so it differs only in which random subsamples it draws, and both
    # objectives fit the same model. The two choices stay in the search space, but the quicker booster is trained.
    return _accuracy(tuple((name, at[name]) for name in sorted(at) if name not in ("booster", "objective")))


_VARIABLES = [
    continuous("learning_rate", 1e-6, 1),
    continuous("min_split_loss", 1e-6, 10),
    continuous("subsample", 0.001, 1),
    continuous("reg_lambda", 1e-6, 5),
    integer("max_depth", 1, 10),
    categorical("booster", "gbtree", "dart"),
    categorical("grow_policy", "depthwise", "lossguide"),
    categorical("objective", "multi:softmax", "multi:softprob"),
]

# The optimum is unknown: 1 is only a bound, so this problem is reported as accuracy and never as gap left.
PROBLEM = Problem(study("XG-MNIST", "maximize", _VARIABLES), _value, 1.0)
