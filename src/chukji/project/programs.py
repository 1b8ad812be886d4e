"""Sorting a project's files into the programs that they make."""

import os
import re
from typing import Final, NamedTuple

from chukji.errors import InputError, suggestion
from chukji.files import read_text
from chukji.frontends.c import Unit
from chukji.project.options import Options
from chukji.project.source_files import SourceFile, expand, matches

_STUB_RANK: Final = 1
_LIBRARY_RANK: Final = -1
_NAMES_SHOWN: Final = 5


class Link(NamedTuple):
    """What is linked into one program."""

    units: list[Unit]
    assumptions: tuple[str, ...]


def links(options: Options) -> list[Link]:
    """Files named one by one are one program. A folder or a build database may hold several."""
    stubs = expand(options.stubs)
    files = [f for f in _listed(options) if not matches(f.path, (*options.exclude, *stubs))]
    foreign = list(dict.fromkeys(file.path for file in files if not file.is_c))
    files = [file for file in files if file.is_c]
    if not files:
        raise InputError("no C files to analyse: name them, or use -p BUILD or a chukji.toml")
    common = (*options.flags, *([f"--target={options.target}"] if options.target else ()))
    files = [file._replace(flags=file.flags + common) for file in files]
    notes = (
        [f"what is not written in C is left out, as if it had no body: {_some(foreign)}"] if foreign else []
    )
    if options.build is None and options.program is None and all(map(os.path.isfile, options.sources)):
        return [_link(files, [], stubs, notes)]
    return [_link(own, shared, stubs, notes) for own, shared in _programs(files, options)]


def _listed(options: Options) -> list[SourceFile]:
    if options.build is None:
        flags = _usual_include_path(options)
        return [SourceFile(path, flags) for path in expand(options.sources)]
    from chukji.project import database

    files = database.read(options.build)
    for source in options.sources:
        if not any(matches(file.path, (source,)) for file in files):
            raise InputError(f"{source}: not in the build database of {options.build}")
    return [file for file in files if not options.sources or matches(file.path, options.sources)]


def _usual_include_path(options: Options) -> tuple[str, ...]:
    """Where the user names no folder of headers, those given as sources serve, and their `include`."""
    if any(flag.startswith(("-I", "-iquote", "-isystem")) for flag in options.flags):
        return ()
    folders = (path for source in options.sources for path in (source, os.path.join(source, "include")))
    return tuple(word for folder in folders if os.path.isdir(folder) for word in ("-iquote", folder))


def _programs(files: list[SourceFile], options: Options) -> list[tuple[list[SourceFile], list[SourceFile]]]:
    """Each program's own files, and those of the libraries that it may draw on."""
    parts: dict[str, list[SourceFile]] = {}
    for file in files:
        parts.setdefault(file.target or file.path, []).append(file)
    starts_at_main = not options.library and options.entry[:1] in ((), ("main",))
    executables = _defining("main", parts, options, is_needed=starts_at_main)
    libraries = [file for name, part in parts.items() if name not in executables for file in part]
    if options.program is not None:
        chosen = [_named(options.program, parts)]
    elif starts_at_main:
        chosen = executables
    elif options.entry:
        chosen = _defining(options.entry[0], parts, options, is_needed=True)
    else:
        return [(libraries or files, [])]
    if not chosen:
        return [(files, [])]  # The linker finds the entry in what a macro expands to, or reports it missing.
    if not any(file.target for file in files):
        # Nothing says which files belong together, so none may win over another.
        return [(parts[name] + libraries, []) for name in chosen]
    return [(parts[name], [] if options.library else libraries) for name in chosen]


def _defining(
    function: str, parts: dict[str, list[SourceFile]], options: Options, is_needed: bool
) -> list[str]:
    """The parts that define the function. A lone candidate for one that must exist is not parsed for it."""
    mention = re.compile(rf"\b{re.escape(function)}\s*\(")
    candidates = [
        (name, f) for name, part in parts.items() for f in part if mention.search(read_text(f.path))
    ]
    if len(candidates) > 1 or not is_needed:
        from chukji.frontends.c.programs import defines

        candidates = [
            (name, f) for name, f in candidates if defines(_unit(f), function, not options.no_cache)
        ]
    return list(dict.fromkeys(name for name, _ in candidates))


def _named(program: str, parts: dict[str, list[SourceFile]]) -> str:
    for name in parts:
        if name == program or os.path.realpath(name) == os.path.realpath(program):
            return name
    hint = suggestion(program, parts) or f"; there are {_some(list(parts))}"
    raise InputError(f"no program named '{program}'{hint}")


def _link(own: list[SourceFile], shared: list[SourceFile], stubs: list[str], notes: list[str]) -> Link:
    units: dict[str, Unit] = {}
    assumptions = list(notes)
    for files, rank in ((own, 0), (shared, _LIBRARY_RANK)):
        for file in files:
            first = units.setdefault(os.path.realpath(file.path), _unit(file, rank))
            assumptions += file.assumptions
            if first.rank == rank and tuple(first.flags) != file.flags:
                assumptions.append(
                    f"{file.path} is built in several ways, and the first one listed is the one used"
                )
    stub_units = [_unit(SourceFile(path, own[0].flags), _STUB_RANK) for path in stubs]
    if stubs:
        assumptions.append(f"these stubs do all that the functions they stand for can do: {_some(stubs)}")
    return Link([*units.values(), *stub_units], tuple(dict.fromkeys(assumptions)))


def _unit(file: SourceFile, rank: int = 0) -> Unit:
    return Unit(file.path, file.flags, rank=rank)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more
