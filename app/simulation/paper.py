"""The five synthetic problems in appendix B of Zhu and Bemporad (2025)."""

import math
from collections.abc import Sequence
from typing import Any

from facetwise.app.simulation.problem import Problem, Settings

# A row is the coefficients by name, and the limit that their sum may not exceed.
Row = tuple[dict[str, float], float]


def continuous(name: str, low: float, high: float, **more: Any) -> dict[str, Any]:
    return {"name": name, "type": "continuous", "low": low, "high": high, **more}


def integer(name: str, low: int, high: int, **more: Any) -> dict[str, Any]:
    return {"name": name, "type": "integer", "low": low, "high": high, **more}


def categorical(name: str, *labels: str) -> dict[str, Any]:
    return {"name": name, "type": "categorical", "values": list(labels)}


def study(name: str, goal: str, variables: list[dict[str, Any]], constraints: Sequence[str] = ()) -> dict[str, Any]:
    return {
        "name": name,
        "feedback": "measurement",
        "objective": {"name": "result", "goal": goal},
        "variables": variables,
        "constraints": list(constraints),
        "budget": 40,
    }


def _categories(*sizes: int) -> list[dict[str, Any]]:
    return [categorical(f"d{number}", *map(str, range(size))) for number, size in enumerate(sizes, 1)]


def _rows(names: Sequence[str], *rows: Sequence[float]) -> list[Row]:
    return [(dict(zip(names, factors, strict=True)), limit) for *factors, limit in rows]


def _written(rows: Sequence[Row]) -> list[str]:
    sums = [" + ".join(f"{factor}*{name}" for name, factor in terms.items() if factor) for terms, _ in rows]
    return [f"{text.replace('+ -', '- ')} <= {limit}" for text, (_, limit) in zip(sums, rows, strict=True)]


def _rosenbrock(x1: float, x2: float) -> float:
    return 100 * (x2 - x1**2) ** 2 + (x1 - 1) ** 2


def _camel(x1: float, x2: float) -> float:
    return (4 - 2.1 * x1**2 + x1**4 / 3) * x1**2 + x1 * x2 + (-4 + 4 * x2**2) * x2**2


def _beale(x1: float, x2: float) -> float:
    return (1.5 - x1 + x1 * x2) ** 2 + (2.25 - x1 + x1 * x2**2) ** 2 + (2.625 - x1 + x1 * x2**3) ** 2


def _branches(at: Settings) -> tuple[float, float, float]:
    x = at["x1"], at["x2"]
    return -_rosenbrock(*x) / 300, -_camel(*x) / 10, -_beale(*x) / 50


def _func_2c(at: Settings) -> float:
    branches = _branches(at)
    return branches[int(at["d1"])] + branches[int(at["d2"])]


def _func_3c(at: Settings) -> float:
    rosenbrock, camel, beale = _branches(at)
    # The last branch is as printed; the authors' code doubles it instead. The optimum is the same.
    return _func_2c(at) + (5 * camel, 2 * rosenbrock, int(at["d2"]) * beale)[int(at["d3"])]


def _ackley_5c(at: Settings) -> float:
    z = [at["x"], *(-1 + 0.125 * int(at[f"d{number}"]) for number in range(1, 6))]
    squares = sum(each**2 for each in z) / len(z)
    cosines = sum(math.cos(2 * math.pi * each) for each in z) / len(z)
    return 20 * math.exp(-0.2 * math.sqrt(squares)) + math.exp(cosines) - 20 - math.e


_HORST_Q = ((0.992934, -0.640117, 0.337286), (-0.640117, -0.814622, 0.960807), (0.337286, 0.960807, 0.500874))
_HORST_P = (-0.992372, -0.046466, 0.891766)

# The paper prints one system; it is two blocks, one on x and one on y.
HORST_X_ROWS = _rows(
    ("x1", "x2", "x3"),
    (0.488509, 0.063565, 0.945686, 2.86506),
    (-0.578592, -0.324014, -0.501754, -1.49161),
    (-0.719203, 0.099562, 0.445225, 0.51959),
    (-0.346896, 0.637939, -0.257623, 1.58409),
    (-0.202821, 0.647361, 0.920135, 2.19804),
    (-0.983091, -0.886420, -0.802444, -1.30185),
    (-0.305441, -0.180123, -0.515399, -0.73829),
)
HORST_Y_ROWS = _rows(
    ("y1", "y2", "y3", "y4"),
    (1, 2, 0, 0, 8),
    (4, 1, 0, 0, 12),
    (3, 4, 0, 0, 12),
    (0, 0, 2, 1, 8),
    (0, 0, 1, 2, 8),
    (0, 0, 1, 1, 5),
)


def _horst6(at: Settings) -> float:
    x: list[float] = [at["x1"], at["x2"], at["x3"]]
    y: list[float] = [at["y1"], at["y2"], at["y3"], at["y4"]]
    horst = sum(x[i] * (_HORST_P[i] + sum(_HORST_Q[i][j] * x[j] for j in range(3))) for i in range(3))
    hs044 = y[0] - y[1] - y[2] - y[0] * y[2] + y[0] * y[3] + y[1] * y[2] - y[1] * y[3]
    total = (horst + hs044, 0.5 * horst + hs044, horst + 2 * hs044)[int(at["d1"])]
    return abs(total) if at["d2"] == "0" else total


ROS_CAM_ROWS = _rows(
    ("x1", "x2"), (1.6295, 1, 3.0786), (0.5, 3.875, 3.324), (-4.3023, -4, -1.4909), (-2, 1, 0.5), (0.5, -1, 0.5)
)


def _ros_cam(at: Settings) -> float:
    x, y = (at["x1"], at["x2"]), float(at["y"])
    branches = _rosenbrock(*x) + (y - 3) ** 2, _camel(*x) + (y - 5) ** 2
    return branches[int(at["d1"])] + branches[int(at["d2"])]


_SQUARE = [continuous("x1", -1, 1), continuous("x2", -1, 1)]
_HORST_VARIABLES = [
    *(continuous(f"x{number}", 0, high) for number, high in enumerate((6, 6, 3), 1)),
    *(integer(f"y{number}", 0, high) for number, high in enumerate((3, 10, 3, 10), 1)),
    *_categories(3, 2),
]
_ROS_CAM_VARIABLES = [continuous("x1", -2, 2), continuous("x2", -2, 2), integer("y", 1, 10), *_categories(2, 2)]

PROBLEMS = {
    "func-2c": Problem(study("Func-2C", "maximize", [*_SQUARE, *_categories(3, 3)]), _func_2c, 0.206326, 0.094354),
    "func-3c": Problem(study("Func-3C", "maximize", [*_SQUARE, *_categories(3, 3, 3)]), _func_3c, 0.72214, 0.27866),
    "ackley-5c": Problem(
        study("Ackley-5C", "maximize", [continuous("x", -1, 1), *_categories(*[17] * 5)]), _ackley_5c, 0.0, -2.6939
    ),
    "horst6": Problem(
        study("Horst6", "minimize", _HORST_VARIABLES, _written(HORST_X_ROWS + HORST_Y_ROWS)), _horst6, -62.5794, -20.325
    ),
    "ros-cam": Problem(
        study("ros-cam", "minimize", _ROS_CAM_VARIABLES, _written(ROS_CAM_ROWS)), _ros_cam, -1.81034, 1.8408
    ),
}
