"""A sound static analyzer by abstract interpretation.

Each command of the `chukji` program is a function here, and each of its options a keyword.
"""

from chukji.installation import VERSION as _VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chukji.api import check, equations, flow, invariants, load_plan, prepare, run, slice, specialize
    from chukji.errors import IncompleteError, InputError
    from chukji.ir.results import CheckResult, Report

__version__ = _VERSION

__all__ = [
    "CheckResult",
    "IncompleteError",
    "InputError",
    "Report",
    "check",
    "equations",
    "flow",
    "invariants",
    "load_plan",
    "prepare",
    "run",
    "slice",
    "specialize",
]

_HOMES = {
    "CheckResult": "ir.results",
    "Report": "ir.results",
    "IncompleteError": "errors",
    "InputError": "errors",
}


def __getattr__(name: str) -> object:
    """Names load on first use, so that importing one part of the package does not load the rest."""
    if name not in __all__:
        raise AttributeError(f"module 'chukji' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"chukji.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
