"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Stats:
    """The work of a solve.

    Attributes
    ----------
    steps, rejected : int
        The steps that were accepted, and those that were repeated with a smaller size.
    rhs_evals, difference_evals : int
        All calls of ``fun``, and those of them that served differences for the Jacobian.
    jacobian_evals : int
        The states at which the Jacobian was taken.
    assemblies, colours : int
        The Jacobians built from differences, and the groups of columns in the last.
    phi_calls, matvecs, solves, factorisations : int
        The φ-actions, and the work within them.
    jacobian_replaced : bool
        Whether ``jac`` proved wrong, so that the solver went on with differences.
    """

    steps: int = 0
    rejected: int = 0
    rhs_evals: int = 0
    difference_evals: int = 0
    jacobian_evals: int = 0
    assemblies: int = 0
    colours: int = 0
    phi_calls: int = 0
    matvecs: int = 0
    solves: int = 0
    factorisations: int = 0
    jacobian_replaced: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """The result of `solve`, or what a solve had found before it failed.

    Attributes
    ----------
    time : float
        The time reached.
    state : ndarray, shape (n,)
        The state at that time.
    t : ndarray, shape (m,)
        The times of ``t_eval`` that were reached. Without ``t_eval``, the start and `time`.
    y : ndarray, shape (n, m)
        The states at those times, as columns.
    t_events, y_events : list of ndarray
        For each event, the times at which it occurred, and the states there as rows.
    terminal_event : int or None
        The index of the event that ended the solve.
    global_error : ndarray or None
        The estimated error of `state`, if ``estimate_global_error`` asked for it.
    stats : Stats
        The work done.
    """

    time: float
    state: NDArray[Any]
    t: NDArray[np.float64] = field(repr=False)
    y: NDArray[Any] = field(repr=False)
    t_events: list[NDArray[np.float64]] = field(default_factory=list, repr=False)
    y_events: list[NDArray[Any]] = field(default_factory=list, repr=False)
    terminal_event: int | None = None
    global_error: NDArray[Any] | None = field(default=None, repr=False)
    stats: Stats
