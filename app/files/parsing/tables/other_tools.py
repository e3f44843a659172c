"""What the exports of Optuna, Ax, BayBE, Minitab and JMP call their columns and their trials' states."""

import re
from collections.abc import Sequence
from typing import Literal

from facetwise.app.files.errors import FileError, quoted
from facetwise.app.files.parsing.cells.grid import Cell, Row, text_of
from facetwise.app.files.parsing.text import fold

TrialState = Literal["done", "failed", "unfinished"]

# What a tool calls the one result that it was not given a name for.
UNNAMED_RESULTS = ("value", "values", "y", "response", "result", "objective", "target")
# pandas writes Optuna's choice None as an empty cell.
NO_CHOICE = "None"

_DECORATED = re.compile(r"(?:params?[_. ]|values?_|config/|metrics?[_./])(.+)|(.+)_measured", re.IGNORECASE)
_BOOKKEEPING = re.compile(
    r"number|state|duration|datetime_?(?:start|complete)|(?:user|system)_attrs_.*"  # Optuna
    r"|trial_?(?:index|status)|arm_name|generation_(?:node|method|step)|is_feasible"  # Ax
    r"|(?:fail|failure|status)_reason"
    r"|batchnr|fitnr|iteration|num_experiments|monte_carlo_run|random_seed|.*_(?:iterbest|cumbest)"  # BayBE
    r"|std_?order|run_?order|cent(?:er|re)_?pt|pt_?type|blocks?|(?:p?fits|resi|[st]res|coef|effe|snra)_?\d*"  # Minitab
    r"|(?:cook|dfit|hi|psefits?|[cp]lim)_?\d+|stdrfolge|dlaufrfolg|ztrlpunkt|punkttyp|blöcke|ordrestd|ordessai|typept"
    r"|pt_?centr(?:al)?|blocs|ordenest|ordencorrida|tipopt|bloques|ordempad|ordemens|blocos|标准序|运行序|中心点|点类型|区组"
    r"|標準順序|実行順序|点タイプ|ブロック|표준_?순서|런_?순서|중앙점|점_?유형|블[럭록]"
    r"|pattern|(?:whole|sub)_?plots|random_block|pred_formula_.+|residual_.+"  # JMP
)
_NO_GAIN = re.compile(r"(?:-[0-9.]+|\+?0(?:\.0*)?) ?%")
_STATE_NAME = re.compile(r"(?:(?:trial|run|experiment)_)?(?:state|status)|zustand|statut|état|estado|stato")
_SPELLINGS: dict[TrialState, str] = {
    "done": "complete completed done finished ok success succeeded terminated",
    "failed": "fail failed failure error errored crashed fehlgeschlagen échec échoué fallido fallito mislukt 失败 失敗",
    # A pruned or stopped trial may carry a value, but it is one from part of the way.
    "unfinished": "running waiting pruned candidate staged abandoned early_stopped stale pending queued planned "
    "cancelled canceled aborted stopped in_progress not_started not_run",
}
_STATES = {word: state for state, words in _SPELLINGS.items() for word in words.split()}


def _key(text: str) -> str:
    return fold(text).replace(" ", "_")


def plain_name(name: str) -> str:
    """A column's name without the tool's addition: "temp" for Optuna's "params_temp"."""
    match = _DECORATED.fullmatch(name.strip())
    return (match[1] or match[2]) if match else name


def is_bookkeeping(name: str) -> bool:
    """Whether a tool writes a column of this name for its own ends."""
    return _BOOKKEEPING.fullmatch(_key(name)) is not None


def is_parameter(name: str) -> bool:
    """Whether this is one of Optuna's parameters."""
    return name.strip().startswith("params_")


def refuse_changes(header: Sequence[str], rows: Sequence[Row]) -> None:
    """Ax can give each metric as a change from a baseline, whose own row then reads 0%."""
    if not {"trial_index", "arm_name"}.isdisjoint(map(_key, header)):
        for column, name in enumerate(header):
            if any(_NO_GAIN.fullmatch(text_of(row.cell(column)).strip()) for row in rows):
                raise FileError(
                    f"This is Ax's summary against a baseline: {quoted(name)} holds changes in percent, not readings. "
                    "Export the trials with their absolute values."
                )


def trial_state(cell: Cell) -> TrialState | None:
    """Takes "FAIL" and "TrialState.FAIL" alike."""
    return _STATES.get(_key(text_of(cell)).removeprefix("trialstate.").removeprefix("trialstatus."))


def state_column(header: Sequence[str], rows: Sequence[Row]) -> int | None:
    """The column that says how each trial ended. A "state" that holds solid and liquid is not it."""
    for column, name in enumerate(header):
        if _STATE_NAME.fullmatch(_key(name)) and any(trial_state(row.cell(column)) for row in rows):
            return column
    return None
