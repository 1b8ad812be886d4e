"""What parsing depended on, so that the cache can tell when its result is out of date."""

from __future__ import annotations

import os
import re
import stat
import time
from collections.abc import Sequence
from typing import Final

from chukji.cache import SEARCH_VARIABLES, Inputs
from chukji.frontends.c.units import Unit

_FOLDER_FLAG: Final = r"-(?:I|isystem|iquote|idirafter|-include-directory=?)(.*)"
_DIRECTIVE: Final = rb"#(?:.*\\\r?\n)*.*"
_HEADER_NAME: Final = rb'(?=[<"]([^<>"\r\n]{1,200})[>"])'
#: With these, Clang reads or seeks files in ways that are not recorded here.
_OPAQUE_FLAGS: Final = ("@", "-X", "-Wp,", "-F", "-iwith", "-ivfs", "-fmodule", "-include-pch", "--config")


class Reading:
    """Make one before parsing, and tell it of each parsed file."""

    def __init__(self) -> None:
        self._started = time.time_ns()
        self._files: set[str] = set()
        self._folders = {
            folder for name in SEARCH_VARIABLES for folder in os.environ.get(name, "").split(os.pathsep)
        }
        self._names: set[str] = set()
        self._is_opaque = False

    def add(self, unit: Unit, files: Sequence[str], folders: Sequence[str]) -> None:
        searched = ["", *folders]
        for flag, following in zip(unit.flags, [*unit.flags[1:], ""], strict=False):
            self._is_opaque |= flag.startswith(_OPAQUE_FLAGS)
            self._names.update(_header_names(os.fsencode(f"#{flag}")))
            if named := re.fullmatch(_FOLDER_FLAG, flag):
                searched.append(named[1] or following)
        self._files.update(os.path.join(unit.directory, path) for path in (unit.path, *files))
        self._folders.update(os.path.join(unit.directory, folder) for folder in searched)

    def inputs(self) -> Inputs | None:
        """`None` if they cannot be known, as when a file changed while it was being parsed."""
        folders = self._folders | set(map(os.path.dirname, self._files))
        names = set(self._names)
        try:
            for path in self._files:
                if not stat.S_ISREG(os.stat(path).st_mode):
                    return None
                with open(path, "rb") as file:
                    code = file.read().replace(b"\0", b"")  # UTF-16 then reads as ASCII does.
                if b"embed" in code and re.search(rb"#\s*embed", code):
                    return None
                names.update(_header_names(code))
                # A macro may have put the name together.
                prefixes = (os.path.join(folder, "") for folder in folders)
                names.update(path[len(prefix) :] for prefix in prefixes if path.startswith(prefix))
            subfolders = set(map(os.path.dirname, names))
            inputs = Inputs.as_they_are(
                sorted(self._files),
                sorted({os.path.join(folder, sub) or "." for folder in folders for sub in subfolders}),
                sorted({os.path.basename(name).lower() for name in names}),
            )
            is_settled = all(os.stat(path).st_ctime_ns < self._started for path in self._files)
        except OSError:
            return None
        return inputs if is_settled and not self._is_opaque else None


def _header_names(code: bytes) -> set[str]:
    """All that a directive may seek, found or not: `__has_include` depends on files that are absent."""
    directives = b"\n".join(re.findall(_DIRECTIVE, code))
    return set(map(os.fsdecode, re.findall(_HEADER_NAME, directives)))
