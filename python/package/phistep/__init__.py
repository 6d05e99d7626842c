"""Exponential integrators for large stiff systems, and the action of the matrix exponential.

- `OdeSolver` is a ``method`` for SciPy's ``solve_ivp``.
- `solve` also takes equal steps, linear problems and estimates of the global error.
- `expm_multiply` stands in for SciPy's, and `phi_action` extends it to the φ-functions.
- `Scheme` reads a tableau and proves its order.
"""

from ._actions import expm_multiply, phi_action
from ._engine import Engine
from ._errors import (
    FalseClaimError,
    InaccurateError,
    InvalidArgumentError,
    LimitError,
    NonFiniteError,
    PhistepError,
    SolveError,
    StepTooSmallError,
    TableauError,
)
from ._native import VERSION as __version__
from ._ode_solver import OdeSolver
from ._schemes import Condition, Report, Scheme, scheme_names
from ._solution import Solution, Stats
from ._solve import solve

__all__ = [
    "Condition",
    "Engine",
    "FalseClaimError",
    "InaccurateError",
    "InvalidArgumentError",
    "LimitError",
    "NonFiniteError",
    "OdeSolver",
    "PhistepError",
    "Report",
    "Scheme",
    "Solution",
    "SolveError",
    "Stats",
    "StepTooSmallError",
    "TableauError",
    "__version__",
    "expm_multiply",
    "phi_action",
    "scheme_names",
    "solve",
]
