"""From a command line to output and an exit status."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from typing import Any

from chukji.api.dispatch import Request
from chukji.cli.arguments import Invocation, parse
from chukji.cli.console import ProgressBar, complain, show, wants_colour
from chukji.cli.supervisor import supervise
from chukji.errors import IncompleteError, InputError
from chukji.files import write_atomically


def execute(arguments: list[str], supervised: bool = False) -> int:
    """When supervised, the work is done by a child process, so that even a crash ends in a message."""
    try:
        if not arguments or {"-h", "--help", "--version"} & set(arguments) or arguments[0] == "help":
            from chukji.cli.help import answer

            show(answer(arguments))
            return 0 if arguments else 2
        invocation = parse(arguments[0], arguments[1:])
        outputs = _outputs(invocation)
        if invocation.command in ("explain", "completion"):
            _deliver(invocation, _reference(invocation))
            return 0
        observing = {"observe": True} if invocation.format == "html" else {}
        request = Request.of(invocation.command, invocation.operands, {**invocation.options, **observing})
        if not supervised:
            return _perform(invocation, request)
        try:
            return supervise(lambda: _perform(invocation, request), request.options.get("timeout"), outputs)
        except IncompleteError as error:
            return _give_up(invocation, str(error))
    except InputError as error:
        complain("error", str(error))
        return 2


def _outputs(invocation: Invocation) -> list[str]:
    """The files to be written. A slip in their names shows now, not after a long analysis."""
    options = invocation.options
    outputs = [p for p in (invocation.destination, options.get("output"), options.get("write_baseline")) if p]
    for path in outputs:
        if os.path.isdir(path):
            raise InputError(f"{path}: is a folder")
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise InputError(f"{path}: its folder does not exist")
        if os.path.realpath(path) in map(os.path.realpath, invocation.operands):
            raise InputError(f"{path}: writing the result there would overwrite an input")
    return outputs


def _perform(invocation: Invocation, request: Request) -> int:
    try:
        try:
            with ProgressBar() as progress:
                result = request.perform(progress)
            _deliver(invocation, result)
            return int(result.exit_status)
        except InputError:
            raise
        except IncompleteError as error:
            reason = str(error)
        except MemoryError:
            reason = "out of memory"
        except Exception as error:
            reason = _internal_fault(error)
        return _give_up(invocation, reason)
    except InputError as error:
        complain("error", str(error))
        return 2


def _reference(invocation: Invocation) -> Any:
    if invocation.command == "explain":
        from chukji.report.explanations import explain

        return explain(invocation.operands)
    from chukji.cli.completion import script

    return script(invocation.operands)


def _internal_fault(error: Exception) -> str:
    import traceback

    if os.environ.get("CHUKJI_TRACEBACK"):
        traceback.print_exception(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    notes = "".join(f", {note}" for note in getattr(error, "__notes__", ()))
    where = f"{os.path.basename(frame.filename)}:{frame.lineno}"
    return f"internal fault{notes}: {type(error).__name__}: {error} (raised in {where})"


def _give_up(invocation: Invocation, reason: str) -> int:
    """`check` still writes a report, so that an older one is never taken for this run's."""
    if invocation.command == "check" and (invocation.format != "text" or invocation.destination):
        from chukji.ir.results import Report

        _deliver(invocation, Report((), obstacles=(reason,)))
    else:
        complain("incomplete", reason)
    return 3


def _deliver(invocation: Invocation, result: Any) -> None:
    text = _rendered(invocation, result)
    text += "" if text.endswith("\n") or invocation.command == "run" else "\n"
    if invocation.destination is None:
        show(text, None if invocation.format == "text" else "utf-8")
    else:
        write_atomically(invocation.destination, text)
    if invocation.format != "text" or invocation.destination:
        for obstacle in getattr(result, "obstacles", ()):
            complain("incomplete", obstacle)


def _rendered(invocation: Invocation, result: Any) -> str:
    format = invocation.format
    if hasattr(result, "to_text"):
        if format != "json":
            return str(getattr(result, f"to_{format}")())
        from chukji.report.json_ import dump

        return dump(result.to_json())
    if format == "text":
        from chukji.report.text import render

        return render(result, invocation.destination is None and wants_colour(sys.stdout), invocation.verbose)
    return str(import_module(f"chukji.report.{'json_' if format == 'json' else format}").render(result))
