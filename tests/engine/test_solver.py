"""The solver, in a program that also uses HiGHS itself."""

import highspy
import numpy as np
from scipy.sparse import csr_array

from facetwise.engine.solver.milp import Effort, Program, minimize_linear


def callers_own_solve():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    highs.maximize(highs.addIntegral(0, 2.5))
    return highs.getModelStatus()


def test_solves_take_turns_with_a_caller_who_uses_several_threads():
    program = Program()
    count = program.column(0, 9, integer=True)
    program.at_most_zero(2.5 - count)
    assert callers_own_solve() == highspy.HighsModelStatus.kOptimal
    assert program.minimize(count, Effort(nodes=10)).tolist() == [3]
    assert callers_own_solve() == highspy.HighsModelStatus.kOptimal
    assert minimize_linear(np.ones(1), csr_array([[-1.0]]), np.array([-2.5])).tolist() == [2.5]
    assert callers_own_solve() == highspy.HighsModelStatus.kOptimal
