"""`solve`, and what it refuses."""

import pickle

import numpy as np
import phistep
import pytest
from common import Counted, Heat, error, mode, oscillator, second_difference
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.linalg import solve_banded
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from scipy.stats import poisson

HEAT = Heat()


@pytest.mark.parametrize("form", [lambda a: a, lambda a: a.toarray(), aslinearoperator])
@pytest.mark.parametrize("scheme", [None, "ExpRk4s6"])
def test_a_semilinear_problem(form, scheme):
    times = [0, 0.4, 1]
    solution = phistep.solve(HEAT.g, (0, 1), HEAT.y0, linear=form(HEAT.a), t_eval=times, scheme=scheme)
    assert solution.t.tolist() == times
    assert error(solution.y, HEAT.exact(solution.t)) < 1e-5


def test_finite_elements_decay_at_their_own_rate():
    n = 500
    (rate, y0), k = mode(n, 1), (n + 1) ** 2 * second_difference(n)
    m = sparse.eye_array(n) + second_difference(n) / 6
    exact = np.exp(0.1 * (n + 1) ** 2 * rate / (1 + rate / 6)) * y0
    for fun, linear in [(None, k), (lambda t, u: k @ u, None)]:
        solution = phistep.solve(fun, (0, 0.1), y0, linear=linear, mass=m, rtol=1e-9, atol=1e-9)
        assert error(solution.state, exact) < 1e-8
        assert solution.t.tolist() == [0, 0.1]
        assert error(solution.y, np.column_stack([y0, exact])) < 1e-8


def test_a_complex_diagonal_makes_the_solve_complex():
    solution = phistep.solve(
        lambda t, u: 1j * abs(u) ** 2 * u, (0, 1), [1], linear=[-100j], rtol=1e-9, atol=1e-9
    )
    assert abs(solution.state[0] - np.exp(-99j)) < 1e-6


def test_an_operator_may_bring_its_own_shifted_solve():
    def solve_shifted(gamma, b):
        side, main = np.full(b.size, -gamma * HEAT.a[0, 1]), 1 - gamma * HEAT.a.diagonal()
        return solve_banded((1, 1), [side, main, side], b)

    a = LinearOperator(HEAT.a.shape, matvec=HEAT.a.dot)
    a.solve_shifted = Counted(solve_shifted)
    solution = phistep.solve(HEAT.g, (0, 1), HEAT.y0, linear=a, engine="rational")
    assert error(solution.state, HEAT.exact(1)) < 1e-5
    assert a.solve_shifted.calls >= solution.stats.solves > solution.stats.factorisations == 0


def test_events_have_directions_and_may_be_terminal():
    def falling(t, y, level):
        return y[0]

    def late(t, y, level):
        return t - level

    falling.direction, late.terminal = -1, True
    solution = phistep.solve(
        lambda t, y, level: oscillator(t, y), (0, 99), [1, 0], events=[falling, late], args=(9,)
    )
    assert (solution.terminal_event, solution.time) == (1, pytest.approx(9))
    assert_allclose(solution.t_events[0], [0.5 * np.pi, 2.5 * np.pi], atol=1e-5)
    assert_allclose(solution.y_events[0], [[0, -1], [0, -1]], atol=1e-5)


def test_steps_end_at_breakpoints_and_on_a_mesh():
    solution = phistep.solve(lambda t, y: [t > 0.3], (0, 1), [0], breakpoints=[0.3], steps=[0.5, 0.75])
    assert (solution.stats.steps, solution.state[0]) == (4, pytest.approx(0.7, abs=1e-14))


def test_the_global_error_is_estimated():
    solution = phistep.solve(lambda t, y: y * y, (0, 0.99), [1], estimate_global_error=True)
    assert solution.global_error[0] == pytest.approx(solution.state[0] - 100, rel=0.2)


@pytest.mark.parametrize(
    ("fun", "options", "kind", "time"),
    [
        (lambda t, y: y * y, {}, phistep.StepTooSmallError, 1),
        (lambda t, y: [1 if t < 0.75 else np.nan], {}, phistep.NonFiniteError, 0.75),
        (lambda t, y: [1], {"max_steps": 3, "first_step": 0.25, "max_step": 0.25}, phistep.LimitError, 0.75),
    ],
)
def test_a_failure_carries_the_last_good_state_through_a_pickle(fun, options, kind, time):
    with pytest.raises(kind) as caught:
        phistep.solve(fun, (0, 2), [1], t_eval=[0.5, 1.5], **options)
    failure = pickle.loads(pickle.dumps(caught.value))
    assert (type(failure), str(failure)) == (kind, str(caught.value))
    assert failure.last_good.time == pytest.approx(time, abs=1e-4)
    assert failure.last_good.t.tolist() == [0.5]
    assert failure.last_good.y[0, 0] == pytest.approx(2 if time == 1 else 1.5, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fun": None}, "`fun`"),
        ({"fun": lambda t, y: None}, "returned None"),
        ({"fun": lambda t, y: [1, 2, 3]}, r"shape \(3,\)"),
        ({"fun": lambda t, y: 1.0}, r"shape \(\)"),
        ({"fun": lambda t, y: [1, [2]]}, "array of numbers"),
        ({"fun": lambda t, y: [1, None]}, "array of numbers"),
        ({"fun": lambda t, y: 1j * y}, "make `y0` complex"),
        ({"y0": [[1, 0]]}, "ravel"),
        ({"y0": 1}, r"\[y0\]"),
        ({"linear": np.negative}, "LinearOperator"),
        ({"linear": LinearOperator((2, 2), matvec=lambda x: 1j * x, dtype=float)}, "dtype=complex"),
        ({"linear": np.eye(2) * 99, "jac": [[0, 1], [-1, 0]], "scheme": "Exprb53"}, "`fun` alone"),
        ({"t_eval": [0.5, 2]}, "from 0 to 1, but one is 2"),
        ({"y0": [1, np.inf]}, "component 1"),
        ({"y0": ["1", "0"]}, "dtype"),
        ({"y0": np.ma.array([1, 0], mask=[0, 1])}, "masked"),
        ({"t_span": (0, 1, 2)}, "`t_eval`"),
        ({"t_span": (0, np.nan)}, "`t_span`"),
        ({"t_eval": [0.5, 0.2]}, "`t_eval`"),
        ({"args": 3}, r"\(3,\)"),
        ({"rtol": -1}, "`rtol`"),
        ({"atol": [1, 2, 3]}, "`atol`"),
        ({"steps": -1}, "`steps`"),
        ({"steps": 2.5}, "`steps`"),
        ({"steps": 2, "rtol": 1e-3}, "one or the other"),
        ({"linear": np.eye(3)}, "`linear`: it is 3 × 3"),
        ({"mass": [1, 0]}, "singular"),
        ({"mass": aslinearoperator(np.eye(2))}, "stored matrix"),
        ({"jac": lambda t, y: np.ones(2)}, "`jac`.*square"),
        ({"jac": np.eye(2), "lband": 0}, "packed"),
        ({"jac_sparsity": np.eye(2)}, "`jac_sparsity`"),
        ({"jac_sparsity": np.ones((2, 2)), "matrix_free": True}, "only one"),
        ({"events": 3}, "`events`"),
        ({"events": lambda t, y: y}, "`events`"),
        ({"scheme": "Exprb35"}, "try 'Exprb"),
        ({"scheme": "Krogstad"}, r"steps=n"),
        ({"engine": "gpu"}, "'rational'"),
        ({"engine": "diagonal"}, "diagonal"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(phistep.InvalidArgumentError, match=words):
        phistep.solve(**{"fun": oscillator, "t_span": (0, 1), "y0": [1, 0], **options})


def test_a_limit_must_belong_to_its_engine():
    with pytest.raises(ValueError, match="'krylov'"):
        phistep.Engine("leja", max_basis=5)


def test_a_tiny_absolute_tolerance_keeps_the_digits_of_an_outflow():
    n, t = 100, 250
    a = sparse.eye_array(n, k=-1) - sparse.eye_array(n)
    # What is left in cell i is the chance of at most i jumps.
    exact = poisson.cdf(np.arange(n), t)
    assert exact[-1] < 1e-25
    assert error(phistep.solve(None, (0, t), np.ones(n), linear=a, atol=1e-40).state, exact) < 1e-5
