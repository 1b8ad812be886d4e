"""Numeric abstract domains, usable on their own."""

from importlib import import_module
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from chukji.domains.catalog import top
    from chukji.domains.congruence import Congruence
    from chukji.domains.constant import Constant
    from chukji.domains.disjunction import disjunctions
    from chukji.domains.expr import Constraint, Expr, Range, Var
    from chukji.domains.sign import Sign
    from chukji.domains.state import State
    from chukji.domains.value import Interval, Value

__all__ = [
    "Congruence",
    "Constant",
    "Constraint",
    "Expr",
    "Interval",
    "Range",
    "Sign",
    "State",
    "Value",
    "Var",
    "disjunctions",
    "top",
]

_MODULES: Final = {
    "Congruence": "congruence",
    "Constant": "constant",
    "Constraint": "expr",
    "Expr": "expr",
    "Interval": "value",
    "Range": "expr",
    "Sign": "sign",
    "State": "state",
    "Value": "value",
    "Var": "expr",
    "disjunctions": "disjunction",
    "top": "catalog",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
