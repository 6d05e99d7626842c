"""The user's functions as the native module calls them, with their results checked."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._arrays import REAL, Array, DType, numbers, real, refuse_complex, returned_vector
from ._errors import invalid
from ._matrices import Matrix, is_sparse, matrix

Function = Callable[..., Any]


class Callbacks:
    """All functions and operators of one problem, whose states have this length and type."""

    def __init__(
        self,
        dim: int,
        dtype: DType,
        fun: Function | None = None,
        jac: Function | None = None,
        events: Sequence[Function] = (),
        args: tuple[Any, ...] = (),
    ) -> None:
        self._dim, self._dtype, self._args = dim, dtype, args
        self._fun, self._jac, self._events = fun, jac, events
        self._operators: dict[str, Any] = {}
        self._first_point: tuple[float, Array] | None = None
        self.jacobian_calls = 0

    def adopt(self, given: Matrix) -> Matrix:
        """Fits a matrix to the states, and notes its products if it has no entries."""
        self._operators[given.name] = given.operator
        return given.fitted(self._dim, self._dtype)

    def function(self, t: float, y: Array) -> Array:
        assert self._fun is not None
        return returned_vector(self._fun(t, y, *self._args), self._dim, self._dtype, "fun")

    def first_jacobian(self, t: float, y: Array) -> Matrix:
        """The Jacobian that a solve starts with, which shows it what form to expect."""
        self._first_point = (t, y)
        return self._new_jacobian(t, y.copy())

    def jacobian(self, t: float, y: Array) -> Matrix | None:
        """None if it has not changed."""
        first, self._first_point = self._first_point, None
        if self._jac is None or (first is not None and first[0] == t and np.array_equal(first[1], y)):
            return None
        return self._new_jacobian(t, y)

    def _new_jacobian(self, t: float, y: Array) -> Matrix:
        assert self._jac is not None
        self.jacobian_calls += 1
        value = self._jac(t, y, *self._args)
        if self._dim == 1 and not hasattr(value, "matvec") and not is_sparse(value):
            value = np.atleast_2d(numbers(value, "jac"))
        found = matrix(value, "jac", changes=True)
        refuse_complex(found.dtype, self._dtype, "jac")
        before = self._operators.get("jac", found.operator)
        if (before is None) != (found.operator is None):
            raise invalid("jac", "it must return a matrix every time, or a `LinearOperator` every time")
        return self.adopt(found)

    def event(self, index: int, t: float, y: Array) -> float:
        return real(np.squeeze(self._events[index](t, y, *self._args)), "events")

    def matvec(self, name: str, x: Array) -> Array:
        y = self._operators[name].matvec(x)
        if self._dtype == REAL and np.iscomplexobj(y):
            raise invalid(
                name,
                "it returned complex numbers; give it `dtype=complex`, and a solve a complex `y0`",
            )
        return returned_vector(y, self._dim, self._dtype, name)

    def solve_shifted(self, name: str, gamma: float, b: Array) -> Array:
        x = self._operators[name].solve_shifted(gamma, b)
        return returned_vector(x, self._dim, self._dtype, "solve_shifted")
