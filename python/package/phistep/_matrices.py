"""Matrices in any of SciPy's forms, made into the few that the native module takes."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from ._arrays import Array, DType, numbers, packed, widest
from ._errors import invalid

MatrixLike: TypeAlias = "ArrayLike | sparse.sparray[Any, Any] | sparse.spmatrix[Any] | LinearOperator[Any]"

# An array with more rows than this, of which no more than this part is filled, is stored as a sparse one.
# It can then be factorised cheaply.
SMALL = 32
SPARSE_SHARE = 0.1


@dataclass(frozen=True)
class Matrix:
    """A square matrix, and the name of the argument that it came as."""

    name: str
    form: Literal["diagonal", "dense", "sparse", "operator", "operator with solve"]
    dim: int
    dtype: DType
    # Column after column if it is dense, and in compressed rows if it is sparse.
    values: Array | None = None
    offsets: NDArray[np.uintp] | None = None
    columns: NDArray[np.uintp] | None = None
    operator: Any = None

    def fitted(self, dim: int, dtype: DType) -> "Matrix":
        """The same for vectors of this length and type."""
        if self.dim != dim:
            raise invalid(self.name, f"it is {self.dim} × {self.dim}, but the vectors have length {dim}")
        return replace(self, dtype=dtype, values=None if self.values is None else packed(self.values, dtype))


def is_sparse(value: object) -> bool:
    """Whether it is one of SciPy's sparse arrays or matrices."""
    return sparse.issparse(value)


def _square(shape: tuple[int, ...], name: str) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise invalid(name, f"it must be a square matrix, but has the shape {shape}")
    return int(shape[0])


def _compressed(value: Any, name: str, dtype: DType) -> Any:
    """A copy in sorted rows without duplicates, which are added in double precision."""
    try:
        if value.format in ("csr", "csc", "bsr"):
            # A new object trusts no cached flags. SciPy's conversions would crash on an index out of range.
            parts = (value.data.astype(dtype), value.indices.copy(), value.indptr.copy())
            value = type(value)(parts, shape=value.shape)
            value.check_format(full_check=True)
        else:
            value = value.tocoo()
            value = sparse.coo_array((value.data.astype(dtype), (value.row, value.col)), shape=value.shape)
    except ValueError as error:
        raise invalid(name, f"it is malformed: {error}") from None
    rows = value.tocsr()
    rows.sum_duplicates()
    return rows


def _from_rows(rows: Any, name: str) -> Matrix:
    offsets, columns = rows.indptr.astype(np.uintp), rows.indices.astype(np.uintp)
    return Matrix(name, "sparse", rows.shape[0], rows.dtype, rows.data, offsets, columns)


def _simplified(rows: Any, name: str) -> Matrix:
    rows.eliminate_zeros()
    diagonal = rows.diagonal()
    if np.count_nonzero(diagonal) == rows.nnz:
        return Matrix(name, "diagonal", diagonal.size, rows.dtype, diagonal)
    return _from_rows(rows, name)


def constant(found: Matrix) -> Matrix:
    """Refuses entries that are not finite. In a Jacobian they are the solver's concern."""
    if found.values is not None and not np.isfinite(found.values).all():
        raise invalid(found.name, "it holds a NaN or an infinity")
    return found


def matrix(value: Any, name: str, *, changes: bool = False) -> Matrix:
    """One that `changes` keeps its stored zeros, so that its pattern need be analysed only once."""
    if is_sparse(value):
        _square(value.shape, name)
        rows = _compressed(value, name, widest(value.dtype))
        return _from_rows(rows, name) if changes else _simplified(rows, name)
    if hasattr(value, "matvec") and hasattr(value, "shape"):
        dim = _square(value.shape, name)
        dtype = widest(np.dtype(aslinearoperator(value).dtype))
        form: Any = "operator with solve" if hasattr(value, "solve_shifted") else "operator"
        return Matrix(name, form, dim, dtype, operator=value)
    if callable(value):
        remedy = "it must be constant" if name == "mass" else "make it a `scipy.sparse.linalg.LinearOperator`"
        raise invalid(name, f"it is a function; {remedy}")
    array = numbers(value, name)
    dim, filled = _square(array.shape, name), np.count_nonzero(array)
    is_diagonal = not changes and filled == np.count_nonzero(array.diagonal())
    if is_diagonal or (dim > SMALL and filled <= SPARSE_SHARE * dim * dim):
        return matrix(sparse.csr_array(array), name, changes=changes)
    return Matrix(name, "dense", dim, array.dtype, array.ravel(order="F"))


def matrix_or_diagonal(value: Any, name: str) -> Matrix:
    """A vector stands for the matrix with that diagonal."""
    if not is_sparse(value) and not hasattr(value, "matvec") and not callable(value):
        value = numbers(value, name)
        if value.ndim == 1:
            return Matrix(name, "diagonal", value.size, value.dtype, value)
    return matrix(value, name)


def pattern(value: Any, name: str) -> Matrix:
    """The stored entries of a sparse matrix, or the nonzero ones of an array."""
    if not is_sparse(value):
        value = numbers(value, name)
        _square(value.shape, name)
        value = sparse.csr_array(value != 0)
    return matrix(value, name, changes=True)
