"""Work that is kept between runs. An entry counts only while all that it was made from is unchanged.

A cache that is missing, full, read-only or damaged costs time and nothing else.
"""

import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from typing import Final, NamedTuple

from chukji.errors import InputError
from chukji.files import write_atomically

MAX_BYTES = 1 << 30
_TRIMS_PER_FILL: Final = 64
_ENDING: Final = ".entry"
#: Clang looks for headers in the folders that these name.
SEARCH_VARIABLES: Final = ("CPATH", "C_INCLUDE_PATH")

#: How many bytes this process has added since it trimmed the cache. Its first entry is to trim it.
_untrimmed = MAX_BYTES


class Inputs(NamedTuple):
    """The files that were read, and the places where a new file would have been read in their stead."""

    files: list[str]
    folders: list[str]
    #: In lower case, as some file systems ignore it.
    names: list[str]
    digest: str

    @staticmethod
    def as_they_are(files: list[str], folders: list[str], names: list[str]) -> "Inputs":
        wanted = set(names)
        present = [sorted(name for name in _listing(folder) if name.lower() in wanted) for folder in folders]
        return Inputs(files, folders, names, _digest_of([*map(_file_digest, files), present]))


#: Of an entry whose key says all that it depends on.
NO_INPUTS: Final = Inputs([], [], [], "")


def get(key: object) -> tuple[bytes, Inputs] | None:
    """The key is anything whose `repr` tells it from all others."""
    path = _path(key)
    try:
        with open(path, "rb") as file:
            checksum, header, content = file.readline(), file.readline(), file.read()
    except OSError:
        return None
    if checksum != _checksum(path, header, content):
        return None
    inputs = Inputs(*json.loads(header))
    if inputs != NO_INPUTS and Inputs.as_they_are(inputs.files, inputs.folders, inputs.names) != inputs:
        return None
    with suppress(OSError):
        os.utime(path)
    return content, inputs


def put(key: object, content: bytes, inputs: Inputs = NO_INPUTS) -> None:
    global _untrimmed
    path, header = _path(key), json.dumps(inputs).encode() + b"\n"
    with suppress(OSError, InputError):
        os.makedirs(os.path.dirname(path), mode=0o700, exist_ok=True)
        write_atomically(path, _checksum(path, header, content) + header + content)
        # Trimming looks at every entry, which is too slow to do for each of many small ones.
        _untrimmed += len(content)
        if _untrimmed >= MAX_BYTES // _TRIMS_PER_FILL:
            _untrimmed = 0
            _trim(os.path.dirname(path))


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def _trim(folder: str) -> None:
    """What was used longest ago goes first. Drafts that a killed run left behind count too."""
    entries = [(entry.stat(), entry.path) for entry in os.scandir(folder) if _ENDING in entry.name]
    room = MAX_BYTES
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        if status.st_size <= room:
            room -= status.st_size
        else:
            os.unlink(path)


def _path(key: object) -> str:
    shared = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = os.environ.get("CHUKJI_CACHE") or os.path.join(shared, "chukji")
    name = _digest_of([_tool(), sys.byteorder, os.getcwd(), *map(os.environ.get, SEARCH_VARIABLES), key])
    return os.path.join(folder, name + _ENDING)


def _checksum(path: str, header: bytes, content: bytes) -> bytes:
    checksum = sha256(os.path.basename(path).encode() + header)
    checksum.update(content)
    return checksum.hexdigest().encode() + b"\n"


@cache
def _tool() -> str:
    """Changes with any of the package's sources, and with the release of libclang."""
    sources = []
    for folder, subfolders, names in os.walk(os.path.dirname(__file__)):
        subfolders[:] = [name for name in subfolders if name != "__pycache__"]
        sources += [os.path.join(folder, name) for name in names if name.endswith((".py", ".c", ".h"))]
    clang = find_spec("clang")
    homes: Iterable[str] = (clang and clang.submodule_search_locations) or ()
    releases = [name for home in homes for name in _listing(os.path.dirname(home)) if "libclang" in name]
    return _digest_of([*map(_file_digest, sorted(sources)), sorted(releases)])


def _digest_of(parts: list[object]) -> str:
    return digest(ascii(parts).encode())


def _file_digest(path: str) -> str | None:
    try:
        with open(path, "rb", buffering=0) as file:
            return digest(file.read())
    except OSError:
        return None


def _listing(folder: str) -> list[str]:
    try:
        return os.listdir(folder)
    except (OSError, ValueError):
        return []
