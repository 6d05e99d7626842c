"""Input in any of NumPy's and SciPy's forms gives the bits that clean input gives."""

from fractions import Fraction

import numpy as np
import phistep
import pytest
from common import ivp, second_difference
from numpy.testing import assert_array_equal
from scipy import sparse

N = 50
A = sparse.csr_array(second_difference(N) + sparse.eye_array(N, k=1))
V = np.arange(N, dtype=float) % 7


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


EXACT_FORMS = {
    "list": np.ndarray.tolist,
    "strided": lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
    "fortran": np.asfortranarray,
    "read-only": read_only,
    "unaligned": unaligned,
    "big-endian": lambda array: array.astype(">f8"),
    "long double": lambda array: array.astype(np.longdouble),
    "fractions": np.vectorize(Fraction),
}
FORMS = EXACT_FORMS | {
    "int8": lambda array: array.astype(np.int8),
    "float32": lambda array: array.astype("f4"),
}


def with_indices(width):
    matrix = A.copy()
    matrix.indices, matrix.indptr = matrix.indices.astype(width), matrix.indptr.astype(width)
    return matrix


def unsorted():
    """Behind a cached flag that says otherwise."""
    matrix = A.copy()
    assert matrix.has_canonical_format
    for row in map(slice, matrix.indptr, matrix.indptr[1:]):
        matrix.indices[row], matrix.data[row] = (
            matrix.indices[row][::-1].copy(),
            matrix.data[row][::-1].copy(),
        )
    return matrix


def duplicated():
    """In three parts whose first two overflow their type."""
    entries = A.tocoo()
    data = np.r_[entries.data + 100, np.full(A.nnz, 28), np.full(A.nnz, -128)].astype(np.int8)
    return sparse.coo_array((data, (np.tile(entries.row, 3), np.tile(entries.col, 3))))


def frozen():
    matrix = unsorted()
    for part in (matrix.data, matrix.indices, matrix.indptr):
        part.flags.writeable = False
    return matrix


MATRICES = {
    "int32": with_indices(np.int32),
    "int64": with_indices(np.int64),
    "unsorted": unsorted(),
    "duplicated": duplicated(),
    "frozen": frozen(),
    "float32": A.astype(np.float32),
    **{f"dense {name}": form(A.toarray()) for name, form in FORMS.items()},
}


def cubic(t, y):
    return -(y**3)


def results(a, v):
    yield phistep.expm_multiply(a, v)
    yield phistep.solve(cubic, (0, 1), v, linear=a).state
    yield ivp(lambda t, y: A @ y, (0, 1), v, jac=lambda t, y: a).y[:, -1]
    yield ivp(lambda t, y: A @ y - y**3, (0, 1), v, jac_sparsity=a).y[:, -1]


@pytest.mark.parametrize("name", MATRICES)
def test_matrices(name):
    matrix = MATRICES[name]
    before = matrix.data.copy() if sparse.issparse(matrix) else None
    assert_array_equal(list(results(matrix, V)), list(results(A, V)))
    if before is not None:
        assert_array_equal(matrix.data, before)


@pytest.mark.parametrize("name", FORMS)
def test_vectors(name):
    v = FORMS[name](V)
    assert_array_equal(phistep.expm_multiply(A, v), phistep.expm_multiply(A, V))
    assert_array_equal(phistep.solve(cubic, (0, 1), v).state, phistep.solve(cubic, (0, 1), V).state)


@pytest.mark.parametrize("form", [*EXACT_FORMS.values(), tuple, lambda array: array[:, None]])
def test_results_of_the_function(form):
    assert_array_equal(ivp(lambda t, y: form(cubic(t, y)), (0, 1), V).y, ivp(cubic, (0, 1), V).y)


def test_the_function_may_keep_change_or_reuse_arrays():
    kept, buffer = [], np.empty(N)

    def careless(t, y):
        buffer[:] = cubic(t, y)
        y[:] = len(kept)
        kept.append(y)
        return buffer

    assert_array_equal(ivp(careless, (0, 1), V).y, ivp(cubic, (0, 1), V).y)
    assert all((y == i).all() for i, y in enumerate(kept))
