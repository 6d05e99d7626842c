"""`OdeSolver` as SciPy drives it."""

import pickle

import numpy as np
import phistep
import pytest
from common import Counted, Heat, error, ivp, mode, oscillator, second_difference
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import aslinearoperator

TIGHT = {"rtol": 1e-7, "atol": 1e-7}
HEAT = Heat()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"jac": HEAT.jac},
        {"jac": lambda t, u: HEAT.jac(t, u).toarray()},
        {"jac": lambda t, u: aslinearoperator(HEAT.jac(t, u))},
        {"jac": HEAT.a},
        {"jac": lambda t, u: 0.5 * HEAT.jac(t, u)},
        {"jac_sparsity": HEAT.a},
        {"jac_sparsity": HEAT.a.toarray() != 0},
        {"lband": 1, "uband": 1},
        {"matrix_free": True},
        {"engine": "rational"},
        {"engine": "Leja"},
        {"engine": phistep.Engine("krylov", max_basis=100)},
        {"scheme": "exprb43"},
        {"scheme": "Exp4"},
        {"scheme": "Peer4a"},
        {"scheme": phistep.Scheme.named("Pec524")},
    ],
    ids=lambda options: ",".join(options),
)
@pytest.mark.parametrize("dense_output", [False, True])
def test_each_option_gives_the_exact_solution(options, dense_output):
    times = np.linspace(0, 1, 14)
    result = ivp(HEAT.fun, (0, 1), HEAT.y0, t_eval=times, dense_output=dense_output, **TIGHT, **options)
    assert np.abs(result.y - HEAT.exact(times)).max() < 2e-6


def test_the_counts_are_those_of_the_calls():
    fun, jac = Counted(HEAT.fun), Counted(HEAT.jac)
    result = ivp(fun, (0, 1), HEAT.y0, jac=jac, engine="rational")
    assert (result.nfev, result.njev) == (fun.calls, jac.calls)
    assert result.njev == result.t.size - 1 <= result.nlu
    assert ivp(HEAT.fun, (0, 1), HEAT.y0, engine="krylov").nlu == 0


def test_differences_take_few_calls_and_are_left_out_of_nfev():
    fun = Counted(HEAT.fun)
    solver = phistep.OdeSolver(fun, 0, HEAT.y0, 1, **TIGHT)
    while solver.status == "running":
        solver.step()
    stats = solver.stats
    assert fun.calls == stats.rhs_evals == solver.nfev + stats.difference_evals
    assert 3 * solver.njev <= stats.difference_evals <= 12 * solver.njev


def test_dense_output_outlives_the_problem_and_pickles():
    fun = Counted(HEAT.fun)
    sol = ivp(fun, (0, 3), HEAT.y0, dense_output=True, **TIGHT).sol
    calls, times = fun.calls, np.random.default_rng(1).uniform(0, 3, 200)
    assert np.abs(sol(times) - HEAT.exact(times)).max() < 2e-6
    assert_array_equal(pickle.loads(pickle.dumps(sol))(times), sol(times))
    assert fun.calls == calls


def test_dense_output_resolves_a_layer_inside_one_step():
    rates = np.array([1e9, 1e5, 1.0])
    result = ivp(lambda t, y: -rates * y, (0, 1), [1, 1, 1], first_step=1, dense_output=True, **TIGHT)
    times = np.geomspace(1e-11, 1, 300)
    assert np.abs(result.sol(times) - np.exp(-np.outer(rates, times))).max() < 1e-6


def test_dense_output_keeps_the_digits_of_a_decay():
    result = ivp(lambda t, y: -y, (0, 40), [1], rtol=1e-4, atol=1e-30, dense_output=True)
    times = np.linspace(0, 40, 400)
    assert_allclose(result.sol(times)[0], np.exp(-times), rtol=1e-3)


@pytest.mark.parametrize("end", [500, -500])
@pytest.mark.parametrize("first_step", [None, 500])
def test_long_steps_hide_no_oscillation(end, first_step):
    result = ivp(oscillator, (0, end), [1, 0], first_step=first_step, dense_output=True, **TIGHT)
    times = np.linspace(0, end, 3000)
    assert np.abs(result.sol(times)[0] - np.cos(times)).max() < 2e-6
    assert_array_equal(result.sol(result.t), result.y)

    events = [lambda t, y: y[0], lambda t, y: y[0] - 0.95]
    zeros, grazes = ivp(oscillator, (0, end), [1, 0], first_step=first_step, events=events).t_events
    assert_allclose(np.abs(zeros), np.pi * np.arange(0.5, 159), atol=1e-2)
    assert grazes.size == 159


def test_without_events_or_dense_output_the_steps_stay_long():
    times = np.array([1.0, 12345.6, 1e6])
    result = ivp(oscillator, (0, 1e6), [1, 0], t_eval=times, jac=[[0, 1], [-1, 0]])
    assert_allclose(result.y[0], np.cos(times), atol=1e-5)
    assert result.nfev < 500


@pytest.mark.parametrize("n", [32, 33])
@pytest.mark.parametrize("count", [16, 17])
def test_samples_are_right_whichever_way_they_are_taken(n, count):
    (rate, y0), a, times = mode(n, 1), second_difference(n), np.linspace(0.1, 9, count)
    result = ivp(lambda t, y: a @ y, (0, 9), y0, t_eval=times, first_step=9, **TIGHT)
    assert error(result.y, np.outer(y0, np.exp(rate * times))) < 1e-7


def test_any_other_caller_can_keep_dense_output():
    solver, kept = phistep.OdeSolver(oscillator, 0, [1, 0], 50, **TIGHT), []
    while solver.status == "running":
        solver.step()
        kept.append(solver.dense_output())
    middles = [(step.t_old + step.t) / 2 for step in kept]
    assert_allclose([step(t)[0] for step, t in zip(kept, middles, strict=True)], np.cos(middles), atol=1e-6)


def test_a_complex_function_need_not_be_holomorphic():
    result = ivp(
        lambda t, y, w: 1j * (abs(y) ** 2 - w) * y, (1, 0), [2 + 0j], args=(30,), dense_output=True, **TIGHT
    )
    assert abs(result.sol(0.3)[0] - 2 * np.exp(26j * 0.7)) < 1e-4


def test_each_component_has_its_own_absolute_tolerance():
    def small_one(atol):
        result = ivp(lambda t, y: [0, -1e13 * y[1] ** 2], (0, 1), [1, 1e-12], rtol=1e-8, atol=atol)
        return abs(result.y[1, -1] * 11e12 - 1)

    assert small_one([1e-6, 1e-20]) < 1e-6 < small_one([1e-20, 1e-6])


@pytest.mark.parametrize("end", [2, -2])
def test_step_sizes_are_obeyed(end):
    steps = np.abs(np.diff(ivp(oscillator, (0, end), [1, 0], first_step=0.01, max_step=0.25).t))
    assert steps[0] == 0.01
    assert steps.max() == pytest.approx(0.25)


def test_the_function_is_called_only_inside_the_span():
    for start, end in np.sort(np.random.default_rng(0).uniform(-3, 3, (400, 2))):
        times = []
        ivp(lambda t, y, times=times: times.append(t) or np.cos(t) - y**3, (start, end), [1])
        assert start <= min(times) <= max(times) <= end


def test_a_pattern_may_change_between_steps():
    def jac(t, u):
        return HEAT.jac(t, u) + sparse.eye_array(u.size, k=int(50 * t) + 2) * 1e-300

    result = ivp(HEAT.fun, (0, 1), HEAT.y0, jac=jac, engine="rational", **TIGHT)
    assert error(result.y[:, -1], HEAT.exact(1)) < 2e-6


def test_a_linear_part_and_a_mass_matrix():
    result = ivp(
        lambda t, u: 2 * HEAT.g(t, u), (0, 1), HEAT.y0, linear=2 * HEAT.a, mass=np.full(200, 2), **TIGHT
    )
    assert error(result.y[:, -1], HEAT.exact(1)) < 2e-6


def test_a_failure_is_a_status_with_a_typed_cause():
    solver = phistep.OdeSolver(lambda t, y: y * y, 0, [1], 2, **TIGHT)
    while solver.status == "running":
        message = solver.step()
    assert solver.status == "failed"
    assert "step size is less" in message
    assert isinstance(solver.failure, phistep.StepTooSmallError)
    assert solver.failure.last_good.time == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("fun", "end", "options", "words"),
    [
        (lambda t, y: y * np.nan, 1, {}, "not finite"),
        (lambda t, y: np.cos(t * y), 99, {"max_steps": 3}, "`max_steps`"),
        (lambda t, y: -y, np.inf, {}, "no terminal event"),
    ],
)
def test_solve_ivp_reports_failures(fun, end, options, words):
    result = solve_ivp(fun, (0, end), [1], method=phistep.OdeSolver, **options)
    assert result.status == -1
    assert words in result.message


def test_other_methods_options_only_warn():
    with pytest.warns(UserWarning, match="no effect.*`order`"):
        ivp(oscillator, (0, 1), [1, 0], order=3)
