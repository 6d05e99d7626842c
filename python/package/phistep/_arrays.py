"""Numbers and arrays as users have them, made into what the native module takes."""

import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import invalid

Array: TypeAlias = NDArray[Any]
"""Of `REAL` or `COMPLEX`."""
DType: TypeAlias = np.dtype[Any]

REAL: DType = np.dtype(np.float64)
COMPLEX: DType = np.dtype(np.complex128)


def numbers(value: object, name: str) -> Array:
    """An array of any shape in double precision, which may share its memory with `value`."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise invalid(name, "it has masked entries; fill them")
    try:
        array = np.asarray(value)
        # Fractions and the like. NumPy would also turn None into NaN.
        if array.dtype == object:
            array = np.array([complex(x) for x in array.flat]).reshape(array.shape)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError, OverflowError) as error:
        raise invalid(
            name, f"it must be an array of numbers, but is {type(value).__name__}: {error}"
        ) from None
    if array.dtype.kind not in "biufc":
        raise invalid(name, f"it must hold numbers, but its dtype is {array.dtype}")
    return array.astype(widest(array.dtype), copy=False)


def widest(*dtypes: DType) -> DType:
    """`COMPLEX` if any is complex, and otherwise `REAL`."""
    return COMPLEX if any(dtype.kind == "c" for dtype in dtypes) else REAL


def packed(array: Array, dtype: DType) -> Array:
    """The entries in one aligned run, row after row."""
    return np.require(array, dtype, ["C", "A"]).reshape(-1)


def reals(value: object, name: str, *, dimensions: tuple[int, ...] = (1,)) -> NDArray[np.float64]:
    """A real array with one of these numbers of dimensions."""
    array = numbers(value, name)
    if array.dtype != REAL:
        raise invalid(name, "it must be real")
    if array.ndim not in dimensions:
        wanted = " or ".join(["a number", "one-dimensional"][ndim] for ndim in dimensions)
        raise invalid(name, f"it must be {wanted}, but has the shape {array.shape}")
    return array


def real(value: object, name: str) -> float:
    """One real number."""
    return float(reals(value, name, dimensions=(0,)))


def optional_real(value: object, name: str) -> float | None:
    """One real number, or None."""
    return None if value is None else real(value, name)


def count(value: object, name: str) -> int:
    """A whole number from 0, which may be written as 1e6."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    if not isinstance(value, int | np.integer) or value < 0:
        raise invalid(name, f"it is {value!r}, but must be a whole number that is not negative")
    return min(int(value), sys.maxsize)


def optional_count(value: object, name: str) -> int | None:
    """A whole number from 0, or None."""
    return None if value is None else count(value, name)


def refuse_complex(found: DType, dtype: DType, name: str) -> None:
    """Refuses a result whose imaginary part the state has no room for."""
    if found == COMPLEX and dtype == REAL:
        reason = "it returned complex numbers for real ones; return their real parts, or make `y0` complex"
        raise invalid(name, reason)


def returned_vector(value: object, dim: int, dtype: DType, name: str) -> Array:
    """The vector that a function of the user's has returned. It may be a row, a column, or a lone number."""
    if type(value) is np.ndarray and value.dtype == dtype and value.shape == (dim,) and value.flags.carray:
        return value
    if value is None:
        raise invalid(name, "it returned None; return the result, and do not write it to an argument")
    array = numbers(value, name)
    if array.size != dim or max(array.shape, default=1) != dim:
        raise invalid(name, f"it returned the shape {array.shape}, but must return ({dim},)")
    refuse_complex(array.dtype, dtype, name)
    return packed(array, dtype)
