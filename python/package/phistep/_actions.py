"""The exponential and the φ-functions of a matrix, applied to vectors."""

# help() then shows the names of the types, and not all that they stand for.
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _native
from ._arrays import COMPLEX, REAL, Array, count, numbers, packed, real, reals, widest
from ._callbacks import Callbacks
from ._engine import Engine, as_engine
from ._errors import invalid
from ._matrices import Matrix, MatrixLike, constant, is_sparse, matrix


def _act(a: Matrix, times: Array, vectors: Array, engine: Engine) -> Array:
    """From vectors indexed by (column, k, row), results indexed by (column, time, row)."""
    if a.dtype == REAL and vectors.dtype == COMPLEX:
        # Real arithmetic is cheaper, and an operator may know no other.
        parts = _act(a, times, np.concatenate([vectors.real, vectors.imag]), engine)
        return parts[: len(vectors)] + 1j * parts[len(vectors) :]
    dtype = widest(a.dtype, vectors.dtype)
    callbacks = Callbacks(vectors.shape[2], dtype)
    operator = (callbacks.adopt(a), callbacks)
    out = np.empty((len(vectors), times.size, a.dim), dtype)
    if out.size > 0:
        _native.act(operator, times.ravel().tolist(), packed(vectors, dtype), engine, out)
    return out


def _finite(value: Any, name: str) -> Array:
    array = numbers(value.toarray() if is_sparse(value) else value, name)
    if not np.isfinite(array).all():
        raise invalid(name, "it holds a NaN or an infinity")
    return array


def _times(start: float | None, stop: float | None, num: int | None, endpoint: bool | None) -> Array:
    if start is None or stop is None:
        raise invalid(
            "start" if start is None else "stop", "a sequence of times needs both `start` and `stop`"
        )
    for name, time in [("start", start), ("stop", stop)]:
        if _finite(time, name).dtype == COMPLEX:
            raise invalid(name, "it must be real; for an imaginary time, multiply `A` by 1j")
    size = 50 if num is None else count(num, "num")
    return np.linspace(real(start, "start"), real(stop, "stop"), size, endpoint is None or bool(endpoint))


def expm_multiply(
    A: MatrixLike,
    B: ArrayLike | sparse.sparray[Any, Any] | sparse.spmatrix[Any],
    start: float | None = None,
    stop: float | None = None,
    num: int | None = None,
    endpoint: bool | None = None,
    traceA: complex | None = None,
    *,
    engine: Engine | str = "auto",
) -> Any:
    """exp(A) B, or exp(tA) B at evenly spaced times, in place of ``scipy.sparse.linalg.expm_multiply``.

    Each column of the result has a relative error of about 1e-12 in the 2-norm, and the rounding error of
    ε‖tA‖ that any method has. Entries far below the largest have fewer correct digits. If `A` is far from
    normal, as for an outflow, a result that has decayed is accurate only relative to `B`; `solve` with
    ``linear=A`` and a tiny ``atol`` keeps the digits of every entry.

    Parameters
    ----------
    A : array_like, sparse array or LinearOperator, shape (n, n)
        An operator needs only ``matvec``.
    B : array_like or sparse array, shape (n,) or (n, k)
        A vector, or several as columns.
    start, stop, num, endpoint : optional
        The times t, as ``numpy.linspace`` takes them.
    traceA : optional
        Not needed, and not used.
    engine : Engine or str, optional
        The engine, and through it the tolerance.

    Returns
    -------
    ndarray
        Of the shape of `B`, in double precision, with a first axis for the times if there are any. As in
        SciPy, a single product of a sparse `A` and a sparse `B` is sparse.

    Raises
    ------
    InvalidArgumentError, SolveError

    Examples
    --------
    >>> import phistep
    >>> phistep.expm_multiply([[0, 1], [0, 0]], [0, 1], start=0, stop=2, num=3).round(12).tolist()
    [[0.0, 1.0], [1.0, 1.0], [2.0, 1.0]]
    """
    a, b = constant(matrix(A, "A")), _finite(B, "B")
    if b.ndim not in (1, 2):
        raise invalid("B", f"it must be a vector or a matrix, but has the shape {b.shape}")
    is_single = all(option is None for option in (start, stop, num, endpoint))
    times = np.ones(1) if is_single else _times(start, stop, num, endpoint)
    columns = b[np.newaxis] if b.ndim == 1 else b.T
    results = np.moveaxis(_act(a, times, columns[:, np.newaxis], as_engine(engine)), 0, -1)
    results = np.ascontiguousarray(results).reshape(b.shape if is_single else (times.size, *b.shape))
    if is_single and sparse.issparse(A) and sparse.issparse(B):
        return type(B)(results)
    return results


def phi_action(A: MatrixLike, t: ArrayLike, vectors: ArrayLike, *, engine: Engine | str = "auto") -> Array:
    """Σ tᵏ φₖ(tA) vₖ: the solution at time t of w′ = A w + v₁ + t v₂ + t²/2 v₃ + …, with w(0) = v₀.

    Here φ₀(z) = eᶻ and φₖ₊₁(z) = (φₖ(z) − 1/k!)/z. So φ₁(A) v is ``phi_action(A, 1, [0 * v, v])``.

    Parameters
    ----------
    A : array_like, sparse array or LinearOperator, shape (n, n)
        An operator needs only ``matvec``.
    t : float or array_like, shape (m,)
        One time, or several in any order, which share their work.
    vectors : array_like, shape (p + 1, n)
        v₀, …, vₚ.
    engine : Engine or str, optional
        The engine, and through it the tolerance.

    Returns
    -------
    ndarray, shape (n,) or (m, n)

    Raises
    ------
    InvalidArgumentError, SolveError
    """
    times, chain = reals(t, "t", dimensions=(0, 1)), _finite(vectors, "vectors")
    if chain.ndim != 2 or len(chain) == 0:
        raise invalid("vectors", f"it must be a list such as [v0, v1], but has the shape {chain.shape}")
    results = _act(constant(matrix(A, "A")), times, chain[np.newaxis], as_engine(engine))
    return results.reshape(*times.shape, chain.shape[1])
