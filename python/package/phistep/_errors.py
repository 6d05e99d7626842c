"""The exceptions, and the Python names of what native messages mention."""

from ._solution import Solution


class PhistepError(Exception):
    """The base of all of phistep's exceptions. An exception from your own code comes out as it is.

    Attributes
    ----------
    last_good : Solution or None
        What a solve had found before it failed. None if no solve had begun.
    """

    last_good: Solution | None = None


class InvalidArgumentError(PhistepError, ValueError):
    """An argument, or what a function of yours has returned, cannot be used."""


class TableauError(PhistepError, ValueError):
    """A text is not a scheme. The message shows the line and the column."""


class FalseClaimError(TableauError):
    """A tableau lacks an order that it claims. The message shows the first open condition."""


class SolveError(PhistepError, RuntimeError):
    """A solve or an action could not be finished."""


class NonFiniteError(SolveError):
    """A NaN or an infinity appeared, which no shorter step avoids."""


class StepTooSmallError(SolveError):
    """The solution blows up or jumps, or ``min_step`` is too large."""


class LimitError(SolveError):
    """The work has reached ``max_steps``, or a limit of the `Engine`."""


class InaccurateError(SolveError):
    """Rounding errors keep an action from its tolerance."""


# Tracebacks and pickles then name them as users import them.
for _class in [
    item for item in globals().values() if isinstance(item, type) and issubclass(item, PhistepError)
]:
    _class.__module__ = "phistep"

_PYTHON_NAMES = {
    "`relative_tolerance`": "`rtol`",
    "`absolute_tolerance`": "`atol`",
    "`absolute_tolerances`": "`atol`",
    "`span`": "`t_span`",
    "`u0`": "`y0`",
    "`output_at`": "`t_eval`",
    "`mesh`": "`steps`",
    "`jacobian`": "`jac`",
    "`sparsity`": "`jac_sparsity`",
    "`bandwidth`": "`lband`, `uband`",
    "steps with `steps`": "steps with `phistep.solve(..., steps=n)`",
    "overflow, or take shorter steps": "overflow, and take more `steps` if they are fixed",
    ", whose lanes are rows": "",
    "of g alone; add the linear part A": "of `fun` alone; add `linear`",
    "`CsrMatrix`": "sparse array",
    "`DiagonalMatrix`": "diagonal",
    **{f"`{name}`": f'`engine="{name.lower()}"`' for name in ["Auto", "Krylov", "Leja", "Rational"]},
    **{f"`{name}`": f"the `Engine`'s `{name}`" for name in ["max_products", "max_basis", "max_memory"]},
}


def from_native(class_name: str, message: str) -> PhistepError:
    """The exception for an error of the native module."""
    error_class: type[PhistepError] = globals()[class_name]
    if not issubclass(error_class, TableauError):
        for rust, python in _PYTHON_NAMES.items():
            message = message.replace(rust, python)
    return error_class(message)


def invalid(name: str, reason: str) -> InvalidArgumentError:
    """The exception for an argument that cannot be used."""
    return InvalidArgumentError(f"invalid `{name}`: {reason}")
