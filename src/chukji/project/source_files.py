"""The C files that some paths stand for."""

import os
from fnmatch import fnmatchcase
from typing import Final, NamedTuple

from chukji.errors import InputError

C_ENDINGS: Final = (".c", ".i")


class SourceFile(NamedTuple):
    path: str
    flags: tuple[str, ...] = ()
    #: The program or library that the build compiles it for, where that is known.
    target: str = ""
    is_c: bool = True
    assumptions: tuple[str, ...] = ()


def expand(paths: tuple[str, ...]) -> list[str]:
    """Each file once, with a folder or a pattern replaced by the C files in it."""
    files: dict[str, str] = {}
    for path in paths:
        for file in _files_of(path):
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def matches(file: str, patterns: tuple[str, ...]) -> bool:
    """Whether the file is one of these files, lies in one of these folders or fits one of these patterns."""
    path = os.path.realpath(file)
    return any(
        (path + os.sep).startswith(os.path.join(pattern, "")) or fnmatchcase(path, pattern)
        for pattern in map(os.path.realpath, patterns)
    )


def _files_of(path: str) -> list[str]:
    if os.path.isdir(path):
        files = _walk(path)
        if not files:
            raise InputError(f"{path}: no .c files in this folder")
        return files
    if os.path.exists(path):
        return [path]
    from glob import glob

    files = sorted(file for file in glob(path, recursive=True) if file.endswith(C_ENDINGS))
    if not files:
        raise InputError(f"{path}: No such file or directory")
    return files


def _walk(top: str) -> list[str]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}")

    files: list[str] = []
    for folder, subfolders, names in os.walk(top, onerror=refuse):
        # CMake leaves test programs of its own in CMakeFiles.
        subfolders[:] = sorted(name for name in subfolders if name[0] != "." and name != "CMakeFiles")
        paths = (
            os.path.join(folder, name) for name in sorted(names) if name.endswith(".c") and name[0] != "."
        )
        files += (path.removeprefix("./") for path in paths)
    return files
