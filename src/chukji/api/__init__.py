"""The commands as functions. Each hands its work to the module of the files' language."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from chukji.api.dispatch import Paths, Request, call

if TYPE_CHECKING:
    from chukji.ir.results import Report


def check(paths: Paths = (), **options: Any) -> Report:
    """Prove each operation safe, or report it."""
    report: Report = call("check", paths, options)
    return report


def invariants(paths: Paths = (), **options: Any) -> Any:
    """What holds at each point of a C or While program."""
    return call("invariants", paths, options)


def equations(paths: Paths, **options: Any) -> Any:
    """The equations or constraints of a While or Fun program, and the iterates that solve them."""
    return call("equations", paths, options)


def run(paths: Paths = (), **options: Any) -> Any:
    """Execute a program on given inputs."""
    return call("run", paths, options)


def flow(paths: Paths = (), **options: Any) -> Any:
    """Which values and functions reach where in a Fun program; the call graph of a C program."""
    return call("flow", paths, options)


def slice(paths: Paths, **options: Any) -> Any:
    """What the input and each subexpression of a Fun program must be for a given result."""
    return call("slice", paths, options)


def prepare(paths: Paths = (), **options: Any) -> Any:
    """Do all the analysis that can be done before the input is known."""
    return call("prepare", paths, options)


def specialize(plan: Paths, **options: Any) -> Any:
    """The result for one input, from a plan that `prepare` wrote."""
    return call("specialize", plan, options)


def load_plan(plan: Paths) -> Any:
    """Read a plan once, to call its `specialize(input=...)` for many inputs."""
    request = Request.of("specialize", plan, {})
    return request.function("load_plan")(request.files[0])
