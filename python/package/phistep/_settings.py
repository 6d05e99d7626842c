"""How to solve, gathered from the arguments of a solve."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import count, optional_count, optional_real, reals
from ._engine import Engine, as_engine
from ._errors import invalid
from ._schemes import Scheme, native_scheme


def _tolerance(value: ArrayLike, name: str, dim: int) -> list[float] | float:
    array = reals(value, name, dimensions=(0, 1))
    if array.ndim == 1 and array.size != dim:
        raise invalid(name, f"there are {array.size} values, but `y0` has {dim} components")
    return float(array) if array.ndim == 0 else [float(each) for each in array]


class Settings:
    """Those of a solver for states of length `dim`. The native module reads its attributes."""

    def __init__(
        self,
        dim: int,
        *,
        scheme: Scheme | str | None,
        engine: Engine | str,
        rtol: ArrayLike | None,
        atol: ArrayLike | None,
        first_step: float | None,
        min_step: float | None,
        max_step: float | None,
        max_steps: int | None,
        steps: ArrayLike | None = None,
    ) -> None:
        self.scheme, self.engine = native_scheme(scheme), as_engine(engine)
        # There is one relative tolerance, so the strictest holds for all.
        relative = None if rtol is None else _tolerance(rtol, "rtol", dim)
        self.relative_tolerance = None if relative in (None, []) else float(np.min(relative))
        absolute = None if atol is None else _tolerance(atol, "atol", dim)
        self.absolute_tolerance = absolute if isinstance(absolute, float) else None
        self.absolute_tolerances = absolute if isinstance(absolute, list) else None
        self.first_step = optional_real(first_step, "first_step")
        self.min_step = optional_real(min_step, "min_step") or None
        self.max_step = optional_real(max_step, "max_step")
        self.max_steps = optional_count(max_steps, "max_steps")
        is_mesh = steps is not None and np.ndim(steps) > 0
        self.steps = None if steps is None or is_mesh else count(steps, "steps")
        self.mesh: list[float] | None = reals(steps, "steps").tolist() if is_mesh else None
