"""Problems with exact solutions."""

import numpy as np
import phistep
from scipy import sparse
from scipy.integrate import solve_ivp


def ivp(*arguments, **options):
    result = solve_ivp(*arguments, method=phistep.OdeSolver, **options)
    assert result.success, result.message
    return result


def error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


def second_difference(n):
    """Of whole numbers, which every dtype holds exactly."""
    return sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def square(n):
    line = second_difference(n)
    return sparse.csr_array(sparse.kronsum(line, line))


def mode(n, k):
    """An eigenvalue of `second_difference`, and its eigenvector."""
    angle = np.pi * k / (n + 1)
    return -4 * np.sin(angle / 2) ** 2, np.sin(angle * np.arange(1, n + 1))


class Heat:
    """u′ = Au − u³ + s(t), with the source that makes cos(t) times the first mode its solution."""

    def __init__(self, n=200):
        self.a = (n + 1) ** 2 * second_difference(n)
        rate, self.y0 = mode(n, 1)
        self.rate = (n + 1) ** 2 * rate

    def exact(self, t):
        return np.multiply.outer(self.y0, np.cos(t))

    def g(self, t, u):
        w = self.exact(t)
        return w**3 - u**3 - self.rate * w - np.sin(t) * self.y0

    def fun(self, t, u):
        return self.a @ u + self.g(t, u)

    def jac(self, t, u):
        return self.a - sparse.diags_array(3 * u**2)


def oscillator(t, y):
    return [y[1], -y[0]]


class Counted:
    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, *arguments):
        self.calls += 1
        return self.function(*arguments)
