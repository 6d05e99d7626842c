"""The equation, gathered from the arguments of a solve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import count, numbers, packed, real, reals, widest
from ._callbacks import Callbacks, Function
from ._errors import invalid
from ._matrices import Matrix, MatrixLike, constant, matrix, matrix_or_diagonal, pattern


def _event_kind(event: Function) -> tuple[float, bool]:
    if not callable(event):
        raise invalid("events", f"each must be a function, but one is {type(event).__name__}")
    terminal = getattr(event, "terminal", None)
    if terminal not in (None, 0, 1):
        raise invalid("events", "`terminal` must be True or False; to count occurrences, use `solve_ivp`")
    return real(getattr(event, "direction", 0), "direction"), bool(terminal)


class Problem:
    """M y′ = A y + fun(t, y). The native module reads its attributes."""

    def __init__(
        self,
        fun: Function | None,
        span: tuple[float, float],
        y0: ArrayLike,
        *,
        linear: "MatrixLike | None",
        mass: "MatrixLike | None",
        jac: "Function | MatrixLike | None",
        jac_sparsity: "MatrixLike | None",
        lband: int | None,
        uband: int | None,
        matrix_free: bool,
        autonomous: bool,
        breakpoints: ArrayLike,
        events: Sequence[Function] = (),
        args: tuple[Any, ...] = (),
    ) -> None:
        if not callable(fun) and (fun is not None or linear is None):
            raise invalid("fun", "it must be a function `fun(t, y)`, or None beside `linear`")
        state = numbers(y0, "y0")
        if state.ndim != 1:
            remedy = "`[y0]`" if state.ndim == 0 else "`y0.ravel()`"
            raise invalid("y0", f"it must be one-dimensional, but has the shape {state.shape}; use {remedy}")
        if not np.isfinite(state).all():
            # In SciPy's words, which its users may match.
            rule = "All components of the initial state `y0` must be finite"
            raise invalid("y0", f"{rule}, but component {np.argmin(np.isfinite(state))} is not")

        # A `LinearOperator` can be called too.
        jac_function = jac if callable(jac) and not hasattr(jac, "matvec") else None
        constants = [
            None if linear is None else matrix_or_diagonal(linear, "linear"),
            None if mass is None else matrix_or_diagonal(mass, "mass"),
            None if jac is None or jac_function is not None else matrix(jac, "jac"),
        ]
        dtype = widest(state.dtype, *(given.dtype for given in constants if given is not None))
        self.span, self.y0 = span, packed(state, dtype).copy()
        self.callbacks = Callbacks(state.size, dtype, fun, jac_function, events, args)
        self.linear, self.mass, self.jacobian = (
            None if given is None else self.callbacks.adopt(constant(given)) for given in constants
        )
        self.has_function, self.autonomous = fun is not None, bool(autonomous)
        self.breakpoints: list[float] = reals(breakpoints, "breakpoints", dimensions=(0, 1)).ravel().tolist()
        self.events = [_event_kind(event) for event in events]

        has_band = lband is not None or uband is not None
        if (jac_sparsity is not None) + has_band + bool(matrix_free) > 1:
            raise invalid("jac_sparsity", "give only one of it, a band and `matrix_free`")
        self.matrix_free = bool(matrix_free)
        self.sparsity: Matrix | None = None if jac_sparsity is None else pattern(jac_sparsity, "jac_sparsity")
        self.band: tuple[int, int] | None = None
        if has_band:
            if jac is not None:
                raise invalid(
                    "jac", "LSODA's packed bands are not read; return a sparse array, and give no band"
                )
            self.band = (
                min(count(lband or 0, "lband"), state.size),
                min(count(uband or 0, "uband"), state.size),
            )
        if jac_function is not None and state.size > 0:
            self.jacobian = self.callbacks.first_jacobian(span[0], self.y0)
