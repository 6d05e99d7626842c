"""The installed SciPy's own tests of `solve_ivp` and `expm_multiply`, with phistep in place of every method.

Each runs twice: as it is, and without the assertions on work, which describe SciPy's methods.
docs/python.md lists the failures.
"""

import ast
import inspect
import itertools
from contextlib import nullcontext
from importlib.util import find_spec
from pathlib import Path

import phistep
import pytest
import scipy.integrate

METHODS = ["RK23", "RK45", "DOP853", "Radau", "BDF", "LSODA"]
WORK = {"nfev", "njev", "nlu"}

# Tests of SciPy's helpers, which call no method.
NOT_APPLICABLE = {
    "test_ConstantDenseOutput",
    "test_OdeSolution",
    "test_inital_maxstep",
    "test_num_jac",
    "test_num_jac_sparse",
}
ON_WORK = {
    "test_integration": "it allows two Jacobians, and we take one in each step",
    "test_integration_complex": "it allows one Jacobian",
    "test_integration_stiff": "it allows 200 Jacobians",
    "test_integration_const_jac": "it demands a factorisation, and a small system needs none",
}
ON_RESULTS = {
    "test_array_rtol": "it demands a smaller error at a tighter tolerance, and both are rounding errors",
    "test_max_step": "it demands one step beyond a max_step of 1e-20 before the failure; we fail at once",
}


class OnlyBdf(ast.NodeTransformer):
    """Leaves BDF alone in each list of methods to run, so that what is asked of a stiff solver applies."""

    def visit_Compare(self, node):
        return node

    def visit_List(self, node):
        stiff = [item for item in node.elts if ast.unparse(item) in ("BDF", "'BDF'")]
        node.elts = stiff or node.elts
        return self.generic_visit(node)


class WithoutWork(ast.NodeTransformer):
    def visit_statement(self, node):
        is_on_work = any(isinstance(part, ast.Attribute) and part.attr in WORK for part in ast.walk(node))
        return ast.copy_location(ast.Pass(), node) if is_on_work else node

    visit_Assert = visit_Expr = visit_statement


def solve_ivp(*arguments, **options):
    return scipy.integrate.solve_ivp(*arguments, **{**options, "method": phistep.OdeSolver})


def load(module, *transformers):
    """A module's names. Of its tests' marks only the parameters stay, as the others need SciPy's plug-ins."""
    path = find_spec(module).origin
    tree = ast.parse(Path(path).read_text(encoding="utf-8"))
    for transformer in transformers:
        tree = transformer.visit(tree)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.decorator_list = [mark for mark in node.decorator_list if "parametrize" in ast.unparse(mark)]
    names = {}
    exec(compile(tree, path, "exec"), names)
    return names


def run(test):
    marks = [mark.args for mark in getattr(test, "pytestmark", [])]
    for values in itertools.product(*(cases for _, cases in marks)):
        arguments = dict(zip((name for name, _ in marks), values, strict=True))
        if "num_parallel_threads" in inspect.signature(test).parameters:
            arguments["num_parallel_threads"] = 1
        test(**arguments)


def ivp_tests(expected_failures, *transformers):
    names = load("scipy.integrate._ivp.tests.test_ivp", OnlyBdf(), *transformers)
    # A subclass for each, since the tests tell the methods apart by identity.
    names.update({name: type(name, (phistep.OdeSolver,), {}) for name in METHODS}, solve_ivp=solve_ivp)
    tests = {name: test for name, test in names.items() if name.startswith("test_")}
    assert len(tests) >= 25
    for name in sorted(tests.keys() - NOT_APPLICABLE):
        reason = expected_failures.get(name)
        marks = [pytest.mark.xfail(reason=reason, raises=(AssertionError, RuntimeError))] if reason else []
        yield pytest.param(tests[name], id=name, marks=marks)


@pytest.mark.parametrize("test", list(ivp_tests(ON_WORK | ON_RESULTS)))
def test_solve_ivp_as_written(test):
    run(test)


@pytest.mark.parametrize("test", list(ivp_tests(ON_RESULTS, WithoutWork())))
def test_solve_ivp_without_counts_of_work(test):
    run(test)


def expm_tests():
    names = load("scipy.sparse.linalg.tests.test_expm_multiply")
    # SciPy warns that it estimates an operator's trace, which we do not need.
    names.update(expm_multiply=phistep.expm_multiply, estimated_warns=nullcontext)
    suites = [suite() for name, suite in names.items() if name.startswith("Test")]
    tests = [test for suite in suites for _, test in inspect.getmembers(suite, inspect.ismethod)]
    tests += [test for name, test in names.items() if name.startswith("test_")]
    public = [test for test in tests if "expm_multiply" in test.__code__.co_names]
    assert len(public) >= 6
    return [pytest.param(test, id=test.__name__) for test in public]


# From SciPy 1.18 on, its tests warn as they build their own long doubles.
@pytest.mark.filterwarnings("ignore:Calling linalg:DeprecationWarning")
@pytest.mark.parametrize("test", expm_tests())
def test_expm_multiply(test):
    run(test)
