"""The choice of an engine."""

from dataclasses import KW_ONLY, dataclass

from ._arrays import optional_count, optional_real
from ._errors import invalid

_LIMITS = {
    "auto": ("max_products", "max_memory"),
    "krylov": ("max_products", "max_basis"),
    "leja": ("max_products",),
    "rational": ("max_products", "max_memory"),
    "dense": (),
    "diagonal": (),
}


@dataclass(frozen=True)
class Engine:
    """A way to compute φ-actions, with its settings. Wherever one is taken, its name alone will do.

    Parameters
    ----------
    name : str
        "auto" gives each action to the engine with the least predicted cost. "krylov" and "leja" need only
        products. "rational" factorises, and its work does not depend on the stiffness. "dense" is for small
        matrices, and "diagonal" for diagonal ones.
    tolerance : float, optional
        The relative error of an action in the 2-norm, by default 1e-12. An adaptive solve derives its own.
    max_products : int, optional
        The most products or shifted solves in one action, by default ten million and twenty thousand.
    max_memory : int, optional
        The most bytes for the factors of "auto" and "rational", by default 2 GiB.
    max_basis : int, optional
        The most vectors that "krylov" holds; by default those that fill 448 MiB, and at least 56.
    """

    name: str = "auto"
    _: KW_ONLY
    tolerance: float | None = None
    max_products: int | None = None
    max_memory: int | None = None
    max_basis: int | None = None

    def __post_init__(self) -> None:
        name = self.name.lower() if isinstance(self.name, str) else None
        if name not in _LIMITS:
            raise invalid(
                "engine", f"it is {self.name!r}, but must be one of {', '.join(map(repr, _LIMITS))}"
            )
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "tolerance", optional_real(self.tolerance, "tolerance"))
        for limit in ("max_products", "max_memory", "max_basis"):
            object.__setattr__(self, limit, optional_count(getattr(self, limit), limit))
            if getattr(self, limit) is not None and limit not in _LIMITS[self.name]:
                owners = ", ".join(repr(owner) for owner, limits in _LIMITS.items() if limit in limits)
                raise invalid(limit, f"the engine {name!r} has no such limit; these have: {owners}")


def as_engine(engine: Engine | str) -> Engine:
    """The engine with this name, or the one given."""
    return engine if isinstance(engine, Engine) else Engine(engine)
