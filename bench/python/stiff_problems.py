"""Four problems of docs/problems.md, in NumPy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    name: str
    fun: Callable[[float, Vector], Vector]
    y0: Vector
    end: float
    sparsity: Any
    # The root mean square of the final state, from docs/problems.md.
    rms: float
    most_atol: float = 1.0

    @property
    def band(self) -> int:
        entries = self.sparsity.tocoo()
        return int(np.abs(entries.row - entries.col).max())


def tridiagonal(size: int, below: float, main: float, above: float) -> Any:
    return sparse.diags_array(
        [below, main, above], offsets=[-1, 0, 1], shape=(size, size), dtype=float
    ).tolil()


def on_square(line: Any) -> Any:
    return sparse.csr_array(sparse.kronsum(line, line))


def with_species(grid: Any, count: int) -> Any:
    """The pattern of species that diffuse apart and react together, interleaved."""
    reaction = sparse.kron(sparse.eye_array(grid.shape[0]), np.ones((count, count)))
    total = sparse.csr_array(abs(sparse.kron(grid, np.eye(count))) + reaction)
    total.eliminate_zeros()
    return total


def adr() -> Problem:
    size = 201
    diffusion, drift = 0.1 * (size - 1) ** 2, 0.5 * (size - 1)
    line = tridiagonal(size, diffusion - drift, -2 * diffusion, diffusion + drift)
    line[0, 1] = line[-1, -2] = 2 * diffusion
    a, x = on_square(line), np.linspace(0, 1, size)
    y0 = 0.3 + 256 * np.outer(x * (1 - x), x * (1 - x)).ravel() ** 2
    return Problem("adr", lambda t, u: a @ u + u * (u - 0.5) * (1 - u), y0, 0.3, a, 0.5097916079)


def brusselator_1d() -> Problem:
    size = 10_000
    diffusion = 0.02 * (size + 1) ** 2

    def fun(t: float, y: Vector) -> Vector:
        padded = np.concatenate([(1, 3), y, (1, 3)])
        slope: Vector = diffusion * (padded[:-4] - 2 * y + padded[4:])
        u, v = y[::2], y[1::2]
        rate = u * (u * v - 3)
        slope[::2] += 1 + rate - u
        slope[1::2] -= rate
        return slope

    x = np.arange(1, size + 1) / (size + 1)
    y0 = np.stack([1 + np.sin(2 * np.pi * x), np.full(size, 3.0)], axis=1).ravel()
    return Problem("brusselator-1d", fun, y0, 10, with_species(tridiagonal(size, 1, -2, 1), 2), 2.5193055758)


def robertson_2d() -> Problem:
    size = 64
    line = tridiagonal(size, 1, -2, 1)
    line[0, 0] = line[-1, -1] = -1
    diffusion = 1e-3 * size**2 * on_square(line)

    def fun(t: float, y: Vector) -> Vector:
        species = y.reshape(-1, 3)
        a, b, c = species.T
        p, q = 0.04 * a - 1e4 * b * c, 3e7 * b * b
        slope: Vector = diffusion @ species + np.stack([-p, p - q, q], axis=1)
        return slope.ravel()

    x, y0 = (np.arange(size) + 0.5) / size, np.zeros(3 * size**2)
    y0[::3] = 1 + 0.5 * np.outer(np.cos(2 * np.pi * x), np.cos(np.pi * x)).ravel()
    return Problem("robertson-2d", fun, y0, 1e4, with_species(diffusion, 3), 0.5191093246, most_atol=1e-10)


def cahn_hilliard() -> Problem:
    size = 128
    line = tridiagonal(size, 1, -2, 1)
    line[0, -1] = line[-1, 0] = 1
    laplacian = size**2 * on_square(line)
    x, y = np.meshgrid(*[2 * np.pi * np.arange(size) / size] * 2)
    y0 = 0.1 * np.cos(3 * x) * np.cos(4 * y) + 0.05 * np.sin(5 * x + 2 * y + 1)
    y0 += 0.05 * np.cos(x - 6 * y) + 0.02 * np.sin(2 * x + y)

    def fun(t: float, u: Vector) -> Vector:
        slope: Vector = laplacian @ (u * u * u - u - 4e-4 * (laplacian @ u))
        return slope

    return Problem("cahn-hilliard", fun, y0.ravel(), 0.02, abs(laplacian) @ abs(laplacian), 0.6567746215)


ALL = [adr, brusselator_1d, robertson_2d, cahn_hilliard]
