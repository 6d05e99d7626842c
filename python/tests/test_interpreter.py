"""Exceptions, signals, threads, processes and memory."""

import gc
import multiprocessing
import signal
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import phistep
import pytest
from common import Heat, ivp, oscillator, square
from numpy.testing import assert_array_equal
from scipy.sparse.linalg import LinearOperator

HEAT = Heat(50)


def failing(function, exception, at):
    """Raises in its call number `at`, and must not be called again."""
    calls = []

    def wrapper(*arguments):
        calls.append(1)
        assert len(calls) <= at
        if len(calls) == at:
            raise exception
        return function(*arguments)

    return wrapper


def operator(wrap):
    return LinearOperator(HEAT.a.shape, matvec=wrap(HEAT.a.dot), dtype=float)


USES = {
    "solve_ivp": lambda wrap: ivp(wrap(HEAT.fun), (0, 3), HEAT.y0, rtol=1e-9),
    "dense output": lambda wrap: ivp(wrap(HEAT.fun), (0, 1), HEAT.y0, dense_output=True, matrix_free=True),
    "jac": lambda wrap: ivp(HEAT.fun, (0, 30), HEAT.y0, jac=wrap(HEAT.jac), rtol=1e-9),
    "solve": lambda wrap: phistep.solve(wrap(HEAT.fun), (0, 3), HEAT.y0),
    "event": lambda wrap: phistep.solve(HEAT.fun, (0, 3), HEAT.y0, events=wrap(lambda t, y: y[0])),
    "linear": lambda wrap: phistep.solve(HEAT.g, (0, 3), HEAT.y0, linear=operator(wrap)),
    "action": lambda wrap: phistep.expm_multiply(operator(wrap), np.arange(50)),
}


@pytest.mark.parametrize("at", [1, 2, 3, 10, 31])
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, phistep.SolveError])
@pytest.mark.parametrize("use", USES)
def test_an_exception_comes_out_unchanged(use, kind, at):
    exception = kind("mine")
    with pytest.raises(kind) as caught:
        USES[use](lambda function: failing(function, exception, at))
    assert caught.value is exception
    assert caught.traceback[-1].name == "wrapper"


WAVES = 1j * square(100)
PULSE = np.arange(100**2) % 3 + 0j
# Each would take many minutes, all of it in native code.
ENDLESS = {
    "action": lambda: phistep.expm_multiply(2e5 * WAVES, PULSE),
    "step": lambda: phistep.solve(None, (0, 2e5), PULSE, linear=WAVES, steps=1),
    "solve_ivp": lambda: ivp(lambda t, y: WAVES @ y, (0, 2e5), PULSE, jac=WAVES, first_step=2e5),
}


@pytest.fixture
def _ctrl_c():
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    yield
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, previous)


@pytest.mark.usefixtures("_ctrl_c")
@pytest.mark.parametrize("work", ENDLESS)
def test_ctrl_c_stops_native_work(work):
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[work]()


@pytest.mark.usefixtures("_ctrl_c")
@pytest.mark.parametrize("work", ENDLESS)
def test_other_threads_run_meanwhile(work):
    signal.setitimer(signal.ITIMER_REAL, 0)

    def tick_then_interrupt():
        # Each sleep gives up the GIL, which would never come back from work that holds it.
        for _ in range(300):
            time.sleep(0.001)
        signal.raise_signal(signal.SIGALRM)

    ticker = threading.Thread(target=tick_then_interrupt)
    ticker.start()
    with pytest.raises(KeyboardInterrupt):
        ENDLESS[work]()
    ticker.join()


def test_a_solver_may_move_between_threads():
    alone, moved = (phistep.OdeSolver(HEAT.fun, 0, HEAT.y0, 1) for _ in range(2))
    while alone.status == "running":
        alone.step()
        with ThreadPoolExecutor(1) as pool:
            pool.submit(moved.step).result()
        assert_array_equal(moved.y, alone.y)


def large_action(_=None):
    """Large enough for phistep's own threads."""
    return phistep.expm_multiply(square(400), np.arange(400**2) % 5)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_works_after_the_parent_has_used_threads():
    expected = large_action()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert_array_equal(pool.map_async(large_action, range(2)).get(timeout=120), [expected] * 2)


def test_a_function_may_solve_but_not_step_its_own_solver():
    nested = ivp(lambda t, y: phistep.solve(oscillator, (0, t), [1, 0]).state[:1], (0, 1), [0], rtol=1e-6)
    assert nested.y[0, -1] == pytest.approx(np.sin(1), abs=1e-5)

    solvers = []
    solvers.append(phistep.OdeSolver(lambda t, y: [each.step() for each in solvers] or -y, 0, [1], 1))
    with pytest.raises(phistep.PhistepError, match="middle of a step"):
        solvers[0].step()


def test_a_solver_that_its_function_refers_to_is_collected():
    class Model:
        def __init__(self):
            self.solver = phistep.OdeSolver(self.fun, 0, [1], 1)

        def fun(self, t, y):
            return -y

    model = weakref.ref(Model())
    gc.collect()
    assert model() is None
