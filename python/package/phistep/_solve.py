"""A whole solve in one call."""

# help() then shows the names of the types, and not all that they stand for.
from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, reals
from ._callbacks import Function
from ._engine import Engine
from ._errors import invalid
from ._matrices import MatrixLike
from ._problem import Problem
from ._schemes import Scheme
from ._settings import Settings
from ._solution import Solution, Stats


def _solution(record: dict[str, Any], problem: Problem, times: Array | None) -> Solution:
    time, state = record["time"], record["state"]
    if times is None:
        t, y = np.array([problem.span[0], time]), np.stack([problem.y0, state])
    else:
        t = times[: record["output_count"]].copy()
        y = record["outputs"].reshape(t.size, state.size)
    events = [[found for found in record["events"] if found[0] == i] for i in range(len(problem.events))]
    return Solution(
        time=time,
        state=state,
        t=t,
        y=y.T,
        t_events=[np.array([found[1] for found in each], float) for each in events],
        y_events=[
            np.array([found[2] for found in each], state.dtype).reshape(len(each), state.size)
            for each in events
        ],
        terminal_event=record["terminal_event"],
        global_error=record["global_error"],
        stats=Stats(**record["stats"]),
    )


def solve(
    fun: Function | None,
    t_span: ArrayLike,
    y0: ArrayLike,
    *,
    linear: MatrixLike | None = None,
    mass: MatrixLike | None = None,
    args: Sequence[Any] = (),
    t_eval: ArrayLike | None = None,
    events: Function | Iterable[Function] | None = None,
    rtol: ArrayLike | None = None,
    atol: ArrayLike | None = None,
    steps: ArrayLike | None = None,
    scheme: Scheme | str | None = None,
    engine: Engine | str = "auto",
    jac: Function | MatrixLike | None = None,
    jac_sparsity: MatrixLike | None = None,
    lband: int | None = None,
    uband: int | None = None,
    matrix_free: bool = False,
    autonomous: bool = False,
    breakpoints: ArrayLike = (),
    first_step: float | None = None,
    min_step: float | None = None,
    max_step: float | None = None,
    max_steps: int | None = None,
    estimate_global_error: bool = False,
) -> Solution:
    """Solves M y′ = A y + fun(t, y), where A is `linear` and M is `mass`. Either may be left out.

    Parameters
    ----------
    fun : callable or None
        ``fun(t, y, *args)`` returns a vector. None stands for zero.
    t_span : (float, float)
        The start and the end, which may be the earlier.
    y0 : array_like, shape (n,)
        The initial state. The solve is complex if it or a constant matrix is.
    linear : array_like, sparse array or LinearOperator, optional
        A, or its diagonal as a vector. An operator may have ``solve_shifted(gamma, b)``, which returns the
        solution of (M − γA) x = b.
    mass : array_like or sparse array, optional
        M, which must be invertible, or its diagonal as a vector.
    args : tuple, optional
        Further arguments of `fun`, `jac` and the events.
    t_eval : array_like, optional
        The times at which to keep the state, in the order of the solve.
    events : callable or list of callables, optional
        Functions ``event(t, y, *args)`` whose changes of sign are reported. As in SciPy, they may have the
        attributes ``terminal`` and ``direction``. A zero at the start is no event.
    rtol, atol : float or array_like, optional
        The tolerances of a step, both 1e-6 by default. Of several `rtol` the least holds for all.
    steps : int or array_like, optional
        In place of tolerances: so many equal steps, or the times inside the span at which steps end.
    scheme : Scheme or str, optional
        A scheme, a name from `scheme_names`, or a tableau. By default the solver chooses.
    engine : Engine or str, optional
        How φ-actions are computed. By default the solver chooses.
    jac : callable, array_like, sparse array or LinearOperator, optional
        The Jacobian of the whole right-hand side, A included, or ``jac(t, y, *args)`` that returns it.
        By default the solver finds its pattern, and assembles it from differences.
    jac_sparsity : array_like or sparse array, optional
        Where the Jacobian of `fun` can have entries. One that it lacks is an error.
    lband, uband : int, optional
        The same, as the numbers of diagonals below and above the main one.
    matrix_free : bool, optional
        Forbids the solver to assemble a Jacobian, which saves memory.
    autonomous : bool, optional
        Declares that `fun` does not depend on t, which saves a call in each step.
    breakpoints : array_like, optional
        The times at which `fun` jumps. Steps end there.
    first_step, min_step, max_step : float, optional
        The first size of adaptive steps, and their bounds.
    max_steps : int, optional
        The most steps, rejected ones included. For adaptive steps it is a million by default.
    estimate_global_error : bool, optional
        Fills `Solution.global_error`, from a second solve with a hundredth of the tolerances.

    Raises
    ------
    InvalidArgumentError, SolveError
        Their ``last_good`` holds the solution up to the failure.

    Examples
    --------
    >>> import phistep
    >>> solution = phistep.solve(lambda t, y: [1000.0], (0, 1), [0], linear=[-500], mass=[2])
    >>> round(float(solution.state[0]), 9)
    2.0
    """
    span = reals(t_span, "t_span")
    if span.size != 2:
        raise invalid("t_span", "it must be a start and an end; further times go in `t_eval`")
    if not isinstance(args, Iterable):
        raise invalid("args", f"it must be a tuple, such as `({args!r},)`")
    if events is None:
        events = ()
    problem = Problem(
        fun,
        (float(span[0]), float(span[1])),
        y0,
        linear=linear,
        mass=mass,
        jac=jac,
        jac_sparsity=jac_sparsity,
        lband=lband,
        uband=uband,
        matrix_free=matrix_free,
        autonomous=autonomous,
        breakpoints=breakpoints,
        events=list(events) if isinstance(events, Iterable) else [events],
        args=tuple(args),
    )
    settings = Settings(
        problem.y0.size,
        scheme=scheme,
        engine=engine,
        rtol=rtol,
        atol=atol,
        first_step=first_step,
        min_step=min_step,
        max_step=max_step,
        max_steps=max_steps,
        steps=steps,
    )
    times = None if t_eval is None else reals(t_eval, "t_eval")
    if times is not None:
        # Outputs that cannot fit raise MemoryError here. In native code they would end the process.
        np.empty((2 * times.size, problem.y0.size), problem.y0.dtype)
    wanted = [] if times is None else times.tolist()
    record, failure = _native.solve(problem, settings, wanted, bool(estimate_global_error))
    solution = _solution(record, problem, times)
    if failure is not None:
        failure.last_good = solution
        if jac is not None and steps is not None:
            failure.add_note("Fixed steps do not check `jac`; try without it.")
        raise failure
    return solution
