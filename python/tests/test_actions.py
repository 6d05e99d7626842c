"""`expm_multiply` and `phi_action`."""

import numpy as np
import phistep
import pytest
from common import error, mode, second_difference, square
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import LinearOperator, aslinearoperator, expm_multiply

RANDOM = np.random.default_rng(0)
A = RANDOM.standard_normal((40, 40)) * (RANDOM.random((40, 40)) < 0.2)
B = RANDOM.standard_normal((40, 3))
TIMES = [
    {},
    {"start": 0, "stop": 1},
    {"start": 0.5, "stop": 1, "num": 4, "endpoint": False},
    {"start": 1, "stop": -1, "num": 5, "endpoint": True},
]


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("b", [B, B[:, 0], B[:, :1], 1j * B + 1])
@pytest.mark.parametrize("a", [A, 1j * A], ids=["real", "complex"])
def test_shapes_are_scipys_and_values_those_of_the_dense_exponential(a, b, times):
    theirs = expm_multiply(a, b, **times)
    exact = np.array([expm(t * a) @ b for t in np.linspace(**times)]) if times else expm(a) @ b
    for form in [a, sparse.csc_array(a), aslinearoperator(a)]:
        ours = phistep.expm_multiply(form, b, **times, traceA=np.trace(a))
        assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        assert error(ours, exact) < 1e-11


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("name", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
def test_every_sparse_format(name, kind):
    form = getattr(sparse, f"{name}_{kind}")
    assert_array_equal(phistep.expm_multiply(form(A), B), phistep.expm_multiply(sparse.csr_array(A), B))
    result = phistep.expm_multiply(form(A), form(B))
    assert type(result) is form
    assert error(result.toarray(), expm(A) @ B) < 1e-11


@pytest.mark.parametrize("n", [32, 33])
@pytest.mark.parametrize("share", [0, 0.09, 0.11])
def test_arrays_on_both_sides_of_being_stored_as_sparse(n, share):
    a = np.diag(RANDOM.standard_normal(n))
    places = RANDOM.permutation(np.flatnonzero(a == 0))[: max(0, int(share * n * n) - n)]
    a.flat[places] = RANDOM.standard_normal(places.size)
    assert error(phistep.expm_multiply(a, B[:n]), expm(a) @ B[:n]) < 1e-11


def test_a_real_operator_sees_only_real_vectors():
    a = LinearOperator(A.shape, matvec=lambda x: A @ x.astype(float, casting="safe"), dtype=float)
    assert error(phistep.expm_multiply(a, 1j * B), 1j * expm(A) @ B) < 1e-11


@pytest.mark.parametrize("decay", [9, 10, 40, 600])
def test_a_result_keeps_its_digits_as_it_decays(decay):
    rate, v = mode(100, 1)
    found = phistep.expm_multiply(second_difference(100), v, 0, -decay / rate, 4)
    assert_allclose(found, np.outer(np.exp(-np.linspace(0, decay, 4)), v), rtol=1e-9)


def test_a_result_may_underflow():
    assert np.abs(phistep.expm_multiply(1e9 * second_difference(100), np.ones(100))).max() < 1e-290


def test_nothing_in_gives_nothing_out():
    assert phistep.expm_multiply(np.zeros((0, 0)), []).shape == (0,)
    assert phistep.expm_multiply(A, B[:, :0]).shape == (40, 0)
    assert phistep.expm_multiply(A, B, 0, 1, 0).shape == (0, 40, 3)
    assert_array_equal(phistep.expm_multiply(A, 0 * B), 0 * B)
    assert_array_equal(phistep.expm_multiply(0 * A, B), B)


@pytest.mark.parametrize("engine", ["auto", "krylov", "leja", "rational", "dense"])
def test_the_phi_action_is_a_block_of_a_larger_exponential(engine):
    larger = np.block([[A, B[:, :0:-1]], [np.zeros((2, 40)), np.eye(2, k=1)]])
    times = [0.7, -0.2, 0, 0.1]
    exact = np.array([(expm(t * larger) @ np.r_[B[:, 0], 0, 1])[:40] for t in times])
    assert error(phistep.phi_action(A, times, B.T, engine=engine), exact) < 1e-11
    assert error(phistep.phi_action(A, 0.7, list(B.T), engine=engine), exact[0]) < 1e-11


def test_the_tolerance_sets_the_work():
    a, v, products = 50 * square(30), RANDOM.random(900), []
    counted = LinearOperator(a.shape, matvec=lambda x: products.append(1) or a @ x, dtype=float)
    loose = phistep.expm_multiply(counted, v, engine=phistep.Engine("krylov", tolerance=1e-3))
    few = len(products)
    assert error(loose, phistep.expm_multiply(counted, v, engine="krylov")) < 1e-3
    assert len(products) - few > 1.3 * few


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((A[:5], B), "square"),
        ((A, B[:5]), "length 5"),
        ((A, B[None]), "`B`"),
        ((A, B * np.nan), "`B`"),
        ((A * np.nan, B), "`A`"),
        ((sparse.csr_array(A) * np.inf, B), "`A`"),
        ((A, B, 0), "both"),
        ((A, B, 0, 1j), "multiply `A`"),
        ((A, B, 0, 1, -1), "`num`"),
        ((sparse.csc_array(([1.0], [10**9], [0, 1, 1]), shape=(2, 2)), [1, 1]), "malformed"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(phistep.InvalidArgumentError, match=words):
        phistep.expm_multiply(*arguments)


def test_failures_are_typed():
    with pytest.raises(phistep.NonFiniteError):
        phistep.expm_multiply(1e3 * np.ones((3, 3)), [1, 1, 1])
    with pytest.raises(phistep.LimitError, match="`Engine`'s `max_products`"):
        phistep.expm_multiply(1e3 * square(30), np.ones(900), engine=phistep.Engine("leja", max_products=20))
    with pytest.raises(MemoryError):
        phistep.expm_multiply(sparse.eye_array(10**6), np.ones(10**6), 0, 1, 3 * 10**7)
