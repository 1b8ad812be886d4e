"""`compile_commands.json`, as CMake, Meson and Bear write it."""

from __future__ import annotations

import json
import os
import re
import shlex
from typing import Any, Final

from chukji.errors import InputError
from chukji.files import read_text
from chukji.project.flags import interpret, named_paths
from chukji.project.paths import read_with_paths, resolved
from chukji.project.source_files import C_ENDINGS, SourceFile

_MAX_RESPONSE_FILES: Final = 100
#: Where CMake and Meson put a target's object files.
_TARGET_FOLDER: Final = r"(?:^|/)CMakeFiles/([^/]+)\.dir/|([^/]+)\.p/"


def read(build: str) -> list[SourceFile]:
    """One item for each entry of the database, which is `build` itself or lies in that folder."""
    path = os.path.join(build, "compile_commands.json") if os.path.isdir(build) else build
    if not os.path.exists(path):
        raise InputError(
            f"{path}: no such build database; CMake writes one with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, "
            "Meson always does, and for other builds there is 'bear -- make'"
        )
    return read_with_paths(path, lambda text: _parse(path, text), _named_paths)


def _named_paths(files: list[SourceFile]) -> list[str]:
    return [path for file in files for path in (file.path, *named_paths(file.flags))]


def _parse(path: str, text: str) -> list[SourceFile]:
    try:
        entries = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}:{error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply for a build database") from None
    if not isinstance(entries, list):
        raise InputError(f"{path}: a build database is a JSON list of commands")
    files = []
    for number, entry in enumerate(entries, 1):
        try:
            files.append(_source_file(entry, os.path.dirname(path)))
        except ValueError as error:
            raise InputError(f"{path}: entry {number}: {error}") from None
    return files


def _source_file(entry: Any, database_folder: str) -> SourceFile:
    if not isinstance(entry, dict) or not isinstance(entry.get("file"), str):
        raise ValueError("expected an object with a 'file'")
    folder = os.path.join(database_folder, str(entry.get("directory", "")))
    if "\0" in entry["file"] + folder:
        raise ValueError("a path holds a null character")
    command = entry.get("arguments")
    if command is None and isinstance(entry.get("command"), str):
        command = shlex.split(entry["command"])
    if not isinstance(command, list) or not all(
        isinstance(word, str) and "\0" not in word for word in command
    ):
        raise ValueError("expected a 'command' string or an 'arguments' list of strings")
    compilation = interpret(_with_response_files(command, folder), folder)
    path = resolved(entry["file"], folder)
    flags = compilation.flags
    is_c = compilation.language == "c" if compilation.language else path.endswith(C_ENDINGS)
    if is_c and not path.endswith(C_ENDINGS):
        flags = ("-xc", *flags)
    target = re.search(_TARGET_FOLDER, compilation.output or str(entry.get("output", "")))
    return SourceFile(path, flags, (target[1] or target[2]) if target else "", is_c, compilation.assumptions)


def _with_response_files(command: list[str], folder: str) -> list[str]:
    for _ in range(_MAX_RESPONSE_FILES):
        index = next((i for i, word in enumerate(command) if word.startswith("@")), None)
        if index is None:
            return command
        words = shlex.split(read_text(resolved(command[index][1:], folder)))
        command = [*command[:index], *words, *command[index + 1 :]]
    raise ValueError("its response files include each other")
