"""Schemes, and the proofs of their orders."""

import difflib
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from . import _native
from ._errors import TableauError, invalid

# More than the parser takes, so that it is the one to refuse a longer file.
_MOST_BYTES = 1 << 24


@dataclass(frozen=True)
class Condition:
    """One order condition, and how a scheme fares on it.

    Attributes
    ----------
    theory : str
        "stiff" or "classical".
    order : int
        The lowest order that needs it.
    embedded : bool
        Whether it is a condition on ``b_hat``.
    formula : str
        The condition as papers write it.
    verdict : str
        "holds", "holds weakly" or "fails".
    """

    theory: str
    order: int
    embedded: bool
    formula: str
    verdict: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """The orders of a scheme, each proved in exact arithmetic. A notebook shows it as mathematics.

    An order is None where it does not apply to the scheme, or is not established.

    Attributes
    ----------
    stiff_order, strong_order : int or None
        The order whatever the stiffness, and the highest up to which no condition holds only weakly.
    classical_order : int or None
        The order on problems that are not stiff. A peer scheme has `smooth_order` in its place.
    embedded_stiff_order, embedded_classical_order : int or None
        Those of ``b_hat``.
    varying_order : int or None
        The strong order at uneven steps.
    w_order : int or None
        A Rosenbrock scheme's classical order with any matrix in place of the Jacobian.
    unknowns : dict
        The value that the claims gave each unknown, in the tableau language.
    assumptions, warnings : list of str
        What the orders rest on, and what in the tableau is likely to be a mistake.
    conditions : list of Condition
        Those up to one order above the scheme's.
    """

    name: str
    stiff_order: int | None
    strong_order: int | None
    classical_order: int | None
    smooth_order: int | None
    embedded_stiff_order: int | None
    embedded_classical_order: int | None
    varying_order: int | None
    w_order: int | None
    unknowns: dict[str, str]
    assumptions: list[str]
    warnings: list[str]
    conditions: list[Condition]
    _text: str = field(compare=False)
    _markdown: str = field(compare=False)

    def __repr__(self) -> str:
        return self._text

    def _repr_markdown_(self) -> str:
        return self._markdown


class Scheme:
    """An exponential integrator, from its tableau. Its claims are proved as it is read.

    Parameters
    ----------
    text : str
        Declarations in the tableau language.
    name : str, optional
        The one to take, if there are several.

    Raises
    ------
    TableauError
        If the text has a mistake; `FalseClaimError` if that is an order which it does not reach.

    Examples
    --------
    >>> from phistep import Scheme
    >>> scheme = Scheme("#[order(2)] struct Mid: RungeKutta { c = [0, 1/2]; b[2] = _; }")
    >>> scheme.report.stiff_order, scheme.calls
    (2, 2)
    """

    _native: _native.Scheme
    # How to make it again in another process.
    _recipe: tuple[Callable[..., "Scheme"], tuple[Any, ...]]

    def __init__(self, text: str, name: str | None = None) -> None:
        if not isinstance(text, str):
            raise invalid("text", f"it must be a str, but is {type(text).__name__}; see `Scheme.from_file`")
        if text.isidentifier() and _native.find(text) is not None:
            raise TableauError(f"{text!r} is no tableau, but a name; use `Scheme.named({text!r})`")
        self._read("<text>", text.encode(errors="replace"), name)

    def _read(self, origin: str, contents: bytes, name: str | None) -> None:
        schemes = _native.read(origin, contents)
        chosen = [scheme for scheme in schemes if name in (None, scheme.name)]
        if len(chosen) != 1:
            raise invalid("name", f"choose one of the schemes {', '.join(each.name for each in schemes)}")
        self._native, self._recipe = chosen[0], (self._from_bytes, (origin, contents, name))

    @classmethod
    def _from_bytes(cls, origin: str, contents: bytes, name: str | None) -> Self:
        scheme = cls.__new__(cls)
        scheme._read(origin, contents, name)
        return scheme

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], name: str | None = None) -> Self:
        """Reads a ``.tableau`` or ``.rs`` file. `name` chooses a scheme, if there are several."""
        with open(path, "rb") as file:
            return cls._from_bytes(os.fsencode(path).decode(errors="replace"), file.read(_MOST_BYTES), name)

    @classmethod
    def named(cls, name: str) -> Self:
        """The scheme of the catalogue with this name or alias, in any letter case. See `scheme_names`."""
        found = _native.find(name) if isinstance(name, str) and name.isidentifier() else None
        if found is None:
            near = difflib.get_close_matches(str(name), scheme_names(), n=1)
            hint = f"try {near[0]!r}, or see" if near else "give a tableau as `Scheme(text)`, or see"
            raise invalid("scheme", f"the catalogue has no {name!r}; {hint} `phistep.scheme_names()`")
        scheme = cls.__new__(cls)
        scheme._native, scheme._recipe = found, (cls.named, (name,))
        return scheme

    @property
    def name(self) -> str:
        """The name in the declaration."""
        return self._native.name

    @property
    def calls(self) -> int:
        """The φ-actions of a fixed step."""
        return self._native.calls[0]

    @property
    def calls_with_estimate(self) -> int | None:
        """Those of an adaptive step, or None if the scheme cannot estimate its error."""
        return self._native.calls[1]

    @cached_property
    def report(self) -> Report:
        """The orders, and the conditions behind them."""
        fields = self._native.report()
        fields["unknowns"] = dict(fields["unknowns"])
        fields["conditions"] = [Condition(*condition) for condition in fields["conditions"]]
        return Report(**fields)

    def __reduce__(self) -> tuple[Callable[..., "Scheme"], tuple[Any, ...]]:
        return self._recipe

    def __repr__(self) -> str:
        return f"<phistep.Scheme {self.name}>"

    def _repr_markdown_(self) -> str:
        return self.report._repr_markdown_()


def scheme_names() -> list[str]:
    """The names in the catalogue."""
    return _native.catalogue()


def native_scheme(scheme: Scheme | str | None) -> _native.Scheme | None:
    """From a scheme, a name or a tableau. None leaves the choice to the solver."""
    if isinstance(scheme, Scheme):
        return scheme._native
    if scheme is None or (isinstance(scheme, str) and scheme.lower() in ("auto", "automatic")):
        return None
    return (Scheme(scheme) if isinstance(scheme, str) and "{" in scheme else Scheme.named(scheme))._native
