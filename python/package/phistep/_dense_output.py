"""The solution inside a step of `OdeSolver`."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.integrate import DenseOutput

from . import _native
from ._arrays import Array, reals
from ._matrices import SMALL

if TYPE_CHECKING:
    from ._native import _Interpolant

# Writes the state at each of some times, one after the other.
Writer = Callable[[list[float], Array], None]
# One φ-action gives the state at so many times, which is also what a polynomial needs.
SAMPLES_A_CALL = 8


def polynomials(interpolant: "_Interpolant") -> Writer:
    """A writer that holds only numbers, and so outlives the solver and can be pickled."""
    return partial(_native.interpolate, interpolant)


def live(stepper: _native.Stepper, dim: int) -> Writer:
    """A writer for the last step, until the next is taken."""

    def write(times: list[float], out: Array) -> None:
        # Where it costs little, a polynomial gives the very values that `dense_output=True` would.
        is_cheap = dim <= SMALL or len(times) > 2 * SAMPLES_A_CALL
        fitted = stepper.interpolant(may_split=False) if is_cheap else None
        if isinstance(fitted, BaseException):
            raise fitted
        (stepper.states_at if fitted is None else polynomials(fitted[0]))(times, out)

    return write


class StepOutput(DenseOutput):
    """SciPy's view of a writer, for states like `y`."""

    def __init__(self, t_old: float, t: float, write: Writer, y: Array) -> None:
        super().__init__(t_old, t)
        self._write, self._dim, self._dtype = write, y.size, y.dtype

    def _call_impl(self, t: Array) -> Array:
        times = reals(t, "t", dimensions=(0, 1))
        out = np.empty(times.size * self._dim, self._dtype)
        self._write(times.ravel().tolist(), out)
        return out.reshape(*times.shape, self._dim).T
