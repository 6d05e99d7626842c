"""phistep as a method of SciPy's `solve_ivp`."""

# help() then shows the names of the types, and not all that they stand for.
from __future__ import annotations

import inspect
import math
import warnings
from collections import deque
from enum import Enum, auto

import numpy as np
import scipy.integrate
from numpy.typing import ArrayLike

from . import _native
from ._arrays import real, reals
from ._callbacks import Function
from ._dense_output import StepOutput, Writer, live, polynomials
from ._engine import Engine
from ._errors import InvalidArgumentError, LimitError, PhistepError, StepTooSmallError, invalid
from ._matrices import MatrixLike
from ._problem import Problem
from ._schemes import Scheme
from ._settings import Settings
from ._solution import Solution, Stats

# SciPy's own floor.
LEAST_RTOL = 100 * np.finfo(float).eps
# An infinite span is solved as one of this length. That says nothing of the time scale, so steps start small.
ENDLESS = 1e100
ENDLESS_FIRST_STEP = 1e-6


class Need(Enum):
    """What the caller does with a step, in rising order of cost."""

    SAMPLES = auto()
    """It asks for states inside the step only until the next is taken."""
    POLYNOMIALS = auto()
    """It keeps the dense output."""
    SHORT_STEPS = auto()
    """It also looks for events, by their signs at the ends of the steps."""


def _need_of_caller() -> Need:
    """`solve_ivp` tells a method nothing of `events` and `dense_output`, so they are read from its frame.

    This only saves work. Any other caller is served as if it wanted both.
    """
    frame = inspect.currentframe()
    while frame is not None and (frame.f_globals is globals() or frame.f_code.co_name == "__init__"):
        frame = frame.f_back
    if frame is None or frame.f_code is not inspect.unwrap(scipy.integrate.solve_ivp).__code__:
        return Need.SHORT_STEPS
    if frame.f_locals.get("events", True) is not None:
        return Need.SHORT_STEPS
    return Need.POLYNOMIALS if frame.f_locals.get("dense_output", True) else Need.SAMPLES


def _on_one_column(fun: Function) -> Function:
    return lambda t, y: fun(t, y[:, np.newaxis])


class OdeSolver(scipy.integrate.OdeSolver):
    """An adaptive exponential integrator, as a ``method`` for ``scipy.integrate.solve_ivp``.

    It suits large stiff systems. Given `fun` alone, it finds the Jacobian's pattern and assembles it from a
    few calls in each step.

    Parameters
    ----------
    fun, t0, y0, t_bound, vectorized
        As for SciPy's solvers. The state may be complex.
    rtol, atol : float or array_like, optional
        As in SciPy, and with its defaults. Of several `rtol` the least holds for all.
    first_step, max_step, min_step, jac, jac_sparsity, lband, uband : optional
        As in SciPy, but `jac` is never a packed band, and may be a ``LinearOperator``.
    scheme, engine, linear, mass, matrix_free, autonomous, breakpoints, max_steps : optional
        As for `solve`.

    Attributes
    ----------
    nfev : int
        The calls of `fun`. By SciPy's convention, those for differences in y are not counted.
    njev, nlu : int
        The Jacobians, and the factorisations.
    failure : PhistepError or None
        Why `status` is "failed". Its ``last_good`` holds the last state.

    Notes
    -----
    One exponential step can span many oscillations. Where ``solve_ivp`` looks for events, such a step is
    reported as several.

    Examples
    --------
    >>> import phistep
    >>> from scipy.integrate import solve_ivp
    >>> result = solve_ivp(lambda t, y: 1e9 * (1 - y * y), (0, 1), [0], method=phistep.OdeSolver)
    >>> round(float(result.y[0, -1]), 6)
    1.0
    """

    def __init__(
        self,
        fun: Function,
        t0: float,
        y0: ArrayLike,
        t_bound: float,
        vectorized: bool = False,
        *,
        rtol: ArrayLike = 1e-3,
        atol: ArrayLike = 1e-6,
        first_step: float | None = None,
        max_step: float = math.inf,
        min_step: float | None = None,
        jac: Function | MatrixLike | None = None,
        jac_sparsity: MatrixLike | None = None,
        lband: int | None = None,
        uband: int | None = None,
        scheme: Scheme | str | None = None,
        engine: Engine | str = "auto",
        linear: MatrixLike | None = None,
        mass: MatrixLike | None = None,
        matrix_free: bool = False,
        autonomous: bool = False,
        breakpoints: ArrayLike = (),
        max_steps: int | None = None,
        **extraneous: object,
    ) -> None:
        if extraneous:
            names = ", ".join(f"`{name}`" for name in extraneous)
            warnings.warn(
                f"The following arguments have no effect for a chosen solver: {names}.", stacklevel=3
            )
        if np.any(reals(rtol, "rtol", dimensions=(0, 1)) < LEAST_RTOL):
            warnings.warn(
                f"At least one element of `rtol` is too small. It is raised to {LEAST_RTOL}.", stacklevel=3
            )
            rtol = np.maximum(rtol, LEAST_RTOL)
        t0, t_bound = real(t0, "t_span"), real(t_bound, "t_span")
        if first_step is not None and real(first_step, "first_step") > abs(t_bound - t0):
            raise invalid("first_step", "it exceeds the span")
        end = t_bound
        if math.isinf(t_bound):
            end = t0 + math.copysign(ENDLESS, t_bound)
            first_step = ENDLESS_FIRST_STEP * max(1, abs(t0)) if first_step is None else first_step

        problem = Problem(
            _on_one_column(fun) if vectorized else fun,
            (t0, end),
            y0,
            linear=linear,
            mass=mass,
            jac=jac,
            jac_sparsity=jac_sparsity if jac is None else None,
            lband=lband,
            uband=uband,
            matrix_free=matrix_free,
            autonomous=autonomous,
            breakpoints=breakpoints,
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
        )
        super().__init__(fun, t0, problem.y0, t_bound, vectorized, support_complex=True)
        self._callbacks, self._has_jac = problem.callbacks, jac is not None
        self._start, self._end, self._need = (t0, problem.y0), end, _need_of_caller()
        self._write: Writer | None = None
        # The ends of the parts of the last step that are still to be reported.
        self._knots: deque[float] = deque()
        self._stepper, self.failure = _native.Stepper.start(problem, settings)
        # SciPy refuses arguments at once, but reports other failures from a step.
        if isinstance(self.failure, InvalidArgumentError):
            raise self.failure
        self._count()

    @property
    def stats(self) -> Stats:
        """The work so far."""
        return Stats(**({} if self._stepper is None else self._stepper.stats()))

    def _count(self) -> None:
        stats = self.stats
        self.nfev, self.nlu = stats.rhs_evals - stats.difference_evals, stats.factorisations
        self.njev = self._callbacks.jacobian_calls if self._has_jac else stats.jacobian_evals

    def _step_impl(self) -> tuple[bool, str | None]:
        try:
            if self._stepper is not None:
                self.failure = self._advance(self._stepper)
        except BaseException:
            self.status = "failed"
            raise
        finally:
            self._count()
        if self.failure is None:
            return True, None
        t, y = np.array([self._start[0], self.t]), np.stack([self._start[1], self.y], axis=1)
        self.failure.last_good = Solution(time=self.t, state=self.y, t=t, y=y, stats=self.stats)
        is_too_small = isinstance(self.failure, StepTooSmallError)
        return False, f"{self.TOO_SMALL_STEP} {self.failure}" if is_too_small else str(self.failure)

    def _advance(self, stepper: _native.Stepper) -> PhistepError | None:
        """Moves `t` and `y` on. A failure is returned, as what is raised comes from the user's code."""
        if self.t == self._end:
            return LimitError(f"no terminal event has ended the infinite span by t = {self.t:g}")
        if not self._knots:
            if failure := stepper.step():
                return failure
            self._write = None
            if self._need is not Need.SAMPLES:
                fitted = stepper.interpolant(may_split=True)
                if not isinstance(fitted, tuple):
                    return fitted
                self._write = polynomials(fitted[0])
                self._knots.extend(fitted[1] if self._need is Need.SHORT_STEPS else [])
        if len(self._knots) > 1:
            t = self._knots.popleft()
            self.t, self.y = t, self._output(self.t, t)(t)
        else:
            self._knots.clear()
            self.t, self.y = stepper.position()
        return None

    def _output(self, t_old: float, t: float) -> StepOutput:
        assert self._stepper is not None
        return StepOutput(t_old, t, self._write or live(self._stepper, self.n), self.y)

    def _dense_output_impl(self) -> StepOutput:
        assert self.t_old is not None
        return self._output(self.t_old, self.t)
