"""Domains by name."""

from collections.abc import Sequence
from importlib import import_module
from typing import Final, TypeAlias

from chukji.domains.block import Block
from chukji.domains.lift import NonRelational
from chukji.domains.state import State
from chukji.domains.value import Value
from chukji.errors import InputError

Domain: TypeAlias = str | State | type[State] | type[Value]

# The module and class of each, so that only those in use are imported.
_BUILT_IN: Final = {
    "sign": [("sign", "Sign")],
    "constant": [("constant", "Constant")],
    "interval": [("value", "Interval")],
    "congruence": [("congruence", "Congruence")],
    "pentagon": [("value", "Interval"), ("strict_order", "StrictOrder")],
    "equalities": [("equalities", "Equalities")],
    "octagon": [("octagon", "Octagon")],
    "polyhedra": [("polyhedra", "Polyhedron")],
}
NAMES: Final = tuple(_BUILT_IN)
JOINS: Final = ("reduced", "plain")


def top(domain: Domain | Sequence[Domain], join: str = "reduced") -> State:
    """The top state of a domain, given as a name, a value or state class, or one of its states.

    Several of them, in a list or as names separated by commas, give their product with the given join.
    """
    if join not in JOINS:
        raise InputError(f"unknown join {join!r}; choose from {', '.join(JOINS)}")
    states = [_top_of(factor) for factor in _factors(domain)]
    if not states:
        raise InputError("no domain given")
    if len(states) == 1:
        return states[0]
    from chukji.domains.product import Product

    return Product(states, reduced_join=join == "reduced")


def _factors(domain: object) -> list[object]:
    if isinstance(domain, list | tuple):
        found = [factor for part in domain for factor in _factors(part)]
    elif isinstance(domain, str):
        found = [factor for name in domain.split(",") for factor in _named(name.strip())]
    else:
        found = [domain]
    return list({id(factor): factor for factor in found}.values())


def _named(name: str) -> list[object]:
    if name not in _BUILT_IN:
        raise InputError(f"unknown domain {name!r}; choose from {', '.join(NAMES)}")
    return [getattr(import_module(f"chukji.domains.{module}"), kind) for module, kind in _BUILT_IN[name]]


def _top_of(domain: object) -> State:
    if isinstance(domain, State):
        return domain.top()
    if isinstance(domain, type) and issubclass(domain, Value):
        return NonRelational(domain)
    if isinstance(domain, type) and issubclass(domain, Block):
        from chukji.domains.relational import Relational

        return Relational(domain)
    if isinstance(domain, type) and issubclass(domain, State):
        return domain().top()
    raise InputError(f"{domain!r} is not a domain: expected a name, or a subclass of Value or State")
