"""Times rkstiff's ETD4 on Kuramoto-Sivashinsky, with real transforms. Arguments: modes and steps.

Prints the version, the seconds a step, and the root mean square of the field at t = 30.
"""

import sys
import time
from importlib.metadata import version

import numpy as np
from rkstiff.etd4 import ETD4

modes, steps = map(int, sys.argv[1:])
x = 32 * np.pi * np.arange(modes) / modes
k = np.arange(modes // 2 + 1) / 16
derivative = -0.5j * k
derivative[-1] = 0


def nonlinear(u):
    return derivative * np.fft.rfft(np.fft.irfft(u) ** 2)


def solve():
    solver = ETD4(k**2 - k**4, nonlinear)
    h = 30 / steps
    # The first step computes the coefficients, and is not timed.
    u = solver.step(np.fft.rfft(np.cos(x / 16) * (1 + np.sin(x / 16))), h)
    start = time.perf_counter()
    for _ in range(steps - 1):
        u = solver.step(u, h)
    return (time.perf_counter() - start) / (steps - 1), np.sqrt(np.mean(np.fft.irfft(u) ** 2))


print(version("rkstiff"), *min(solve() for _ in range(3)))
