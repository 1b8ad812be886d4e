"""`check --reproducers`: a C file for each confirmed alarm."""

from __future__ import annotations

import os
import re

from chukji.api.c_checking import load
from chukji.errors import InputError
from chukji.explanations.reproducers import Build, NotReproducible, reproducer
from chukji.files import write_atomically
from chukji.frontends.c import Unit
from chukji.ir.program import Program
from chukji.ir.results import CheckResult, Report
from chukji.project.options import Options
from chukji.project.programs import Link, links
from chukji.report.findings import by_urgency, place
from chukji.stack import with_big_stack


def prepare_folder(options: Options, folder: str) -> Link:
    """A slip shows now, not after a long analysis."""
    link, *others = links(options)
    if others:
        raise InputError(
            f"there are {len(others) + 1} programs: choose one with --program for its reproducers"
        )
    if options.effort == "low" or options.domain is not None:
        raise InputError("reproducers need witnesses, which --effort low and --domain leave out")
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    return link


def write_reproducers(report: Report, link: Link, options: Options, folder: str) -> Report:
    """The report, with a warning for each witness that no C file can repeat."""
    confirmed = [check for check in by_urgency(report.checks) if check.witness is not None]
    if not confirmed:
        return report
    program, warnings = load(link, options), list(report.warnings)
    names: set[str] = set()
    for check in confirmed:
        stem = re.sub(r"[^\w.-]", "_", os.path.splitext(os.path.basename(check.file))[0])
        name = f"{stem}-{check.line}-{check.column}-{check.kind}"
        name = next(each for n in range(1, len(names) + 2) if (each := name + f"-{n}" * (n > 1)) not in names)
        names.add(name)
        path = os.path.join(folder, f"{name}.c")
        try:
            write_atomically(path, _text(program, link, options, check, path))
        except NotReproducible as error:
            warnings.append(f"{place(check)}: no reproducer, because {error}")
    return report._replace(warnings=tuple(warnings))


def _text(program: Program, link: Link, options: Options, check: CheckResult, path: str) -> str:
    outermost = check.trace[-1].function if check.trace else check.function
    entry = next(
        (key for key in program.entries if program.functions[key].name == outermost), program.entries[0]
    )
    home = os.path.realpath(program.functions[entry].location.file)
    unit = next((each for each in link.units if os.path.realpath(_path(each)) == home), None)
    if unit is None:
        raise NotReproducible("the entry is defined in a header")
    others = [_path(each) for each in link.units if each is not unit]
    included = os.path.relpath(home, os.path.realpath(os.path.dirname(path)))
    build = Build(included, home, others, unit.flags, path)
    return with_big_stack(lambda: reproducer(program, entry, check, build, options.vary))


def _path(unit: Unit) -> str:
    return os.path.join(unit.directory, unit.path)
