"""Having Clang parse one file, with the right headers, and reporting what it refuses."""

from __future__ import annotations

import os
import sys
from typing import Final, final

from chukji.errors import InputError
from chukji.files import read_source
from chukji.frontends.c import libclang, walking
from chukji.frontends.c.libclang import Cursor
from chukji.frontends.c.sources import SourceFile
from chukji.frontends.c.tree import Node
from chukji.frontends.c.units import Unit
from chukji.ir.source import NOWHERE, Location

_PACKAGE: Final = os.path.dirname(os.path.dirname(os.path.abspath(libclang.__file__)))
#: Headers that are used with any C library, and those that stand for one.
_OWN_HEADERS: Final = os.path.join(_PACKAGE, "c", "include")
_LIBRARY_HEADERS: Final = os.path.join(_PACKAGE, "c", "libc")
_CLANG_HEADERS: Final = os.path.join(libclang.RESOURCES, "include")
_PRELUDE: Final = os.path.join(_OWN_HEADERS, "__chukji_target.h")

_ERROR: Final = 3
_ERRORS_SHOWN: Final = 5
_BASIC_ARGUMENTS: Final = (
    *("-xc", "-std=gnu17", "-nostdinc", "-resource-dir", libclang.RESOURCES, "-include", _PRELUDE),
    "--sysroot=/nonexistent",  # Spares the search for an installed GCC.
    *("-fbracket-depth=2048", "-fno-spell-checking", "-U_FORTIFY_SOURCE", "-Wno-everything"),
    *("-Wimplicit-function-declaration", "-Wno-error=implicit-function-declaration", "-Wunknown-attributes"),
    "-Wunsequenced",
)
#: GCC's attributes that Clang drops, although they change what a program does.
_DROPPED_ATTRIBUTES: Final = ("scalar_storage_order", "noinit", "persistent", "copy", "hardbool")


@final
class ParsedFile:
    """A translation unit, alive until `dispose`."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.path = os.path.join(unit.directory, unit.path)
        self.handle = 0
        self.wraps = False
        #: What Clang ignored and should not have, with its place.
        self.ignored: list[tuple[str, Location]] = []
        #: Where Clang sees an object changed and used with no order between the two.
        self.unsequenced: list[Location] = []
        #: Every file that was read, and every folder that was searched.
        self.paths: list[str] = []
        self.folders: list[str] = []
        self._charset: str | None = None
        self._flags: list[str] = []
        self._by_name: dict[str, SourceFile] = {}
        self._by_handle: dict[int, SourceFile] = {}
        self._contents: dict[str, bytes] = {}
        self._read_flags()
        try:
            self._parse()
        except BaseException:
            self.dispose()
            raise

    def dispose(self) -> None:
        if self.handle:
            libclang.dispose_unit(self.handle)
        self.handle = 0
        self._by_handle.clear()

    def source(self, file: int) -> SourceFile:
        source = self._by_handle.get(file)
        if source is None:
            name = libclang.file_name(file) if file else self.path
            source = self._by_name.get(name)
            if source is None:
                source = SourceFile(self._shown(name), libclang.file_content(self.handle, file), "utf-8")
            self._by_handle[file] = source
        return source

    def source_of(self, node: Node) -> SourceFile:
        """Also sets the node's extent."""
        if node.file < 0:
            node.file, node.start, node.end = walking.extent(
                node.cursor_kind(), node.first, node.second, self.handle
            )
        return self.source(node.file)

    def location(self, node: Node) -> Location:
        return self.source_of(node).location(node.start, node.end)

    def text(self, node: Node) -> str:
        return self.source_of(node).text(node.start, node.end)

    def name_location(self, declaration: Cursor, name: str) -> Location:
        file, offset = libclang.position(declaration)
        return self.source(file).location(offset, offset + len(name.encode())) if file else NOWHERE

    def user_sources(self) -> list[SourceFile]:
        return list(self._by_name.values())

    def _read_flags(self) -> None:
        for flag in self.unit.flags:
            if flag.startswith("-finput-charset="):
                self._charset = flag.partition("=")[2]
            else:
                self._flags.append(flag)
            if flag in ("-fwrapv", "-fno-wrapv"):
                self.wraps = flag == "-fwrapv"
        if self.path.endswith(".i"):
            self._flags += ("-Ulinux", "-Uunix", "-Ui386")
        if self.unit.directory:
            self._flags += ("-working-directory", os.path.abspath(self.unit.directory))

    def _parse(self) -> None:
        # Clang would take a name with a leading dash for an option.
        is_plain = not self.unit.directory and not self.path.startswith("-")
        name = self.path if is_plain else os.path.abspath(self.path)
        self._read(name, self.path)
        self._contents[name] = self._by_name[name].parsed
        own = [_OWN_HEADERS, _LIBRARY_HEADERS, _CLANG_HEADERS]
        errors, undeclared = self._attempt(name, own)
        if any("parameter" in error and "'main'" in error for error in errors):
            self._flags.append("-ffreestanding")  # Only then does Clang, like GCC, let `main` take anything.
            errors, undeclared = self._attempt(name, own)
        uses_library = any(path.startswith(_LIBRARY_HEADERS) for path in self.paths)
        lacks_header = any(error.endswith("file not found") for error in errors)
        if lacks_header or (uses_library and (errors or undeclared)):
            # Two C libraries do not mix, so the host's takes the place of ours as a whole.
            host = _host_folders(self._flags)
            if host:
                host_errors, _ = self._attempt(name, [_OWN_HEADERS, _CLANG_HEADERS, *host])
                errors = self._attempt(name, own)[0] if host_errors and not errors else host_errors
        if errors:
            more = len(errors) - _ERRORS_SHOWN
            raise InputError("\n".join(errors[:_ERRORS_SHOWN] + ["and more errors"] * (more > 0)))

    def _attempt(self, name: str, folders: list[str]) -> tuple[list[str], bool]:
        """The errors, and whether a function was called without a declaration."""
        arguments = [*_BASIC_ARGUMENTS, *self._flags, *("-idirafter" + folder for folder in folders)]
        self.folders += folders
        while True:
            self.dispose()
            self.handle = libclang.parse(name, arguments, self._contents)
            if not self.handle:
                raise InputError(
                    f"{self.path}: unknown target, standard or option in: {' '.join(self._flags)}"
                )
            self.paths = [libclang.file_name(file) for file in libclang.files(self.handle)]
            diagnostics = libclang.diagnostics(self.handle)
            # Clang names a header in UTF-16 only in its complaint.
            refused = [
                text.split("'")[1] for _, text, _, _ in diagnostics if "byte order mark detected" in text
            ]
            users = [path for path in self.paths + refused if not path.startswith(tuple(folders))]
            changed = [
                path for path in users if path not in self._by_name and self._read(path, self._shown(path))
            ]
            if not changed:
                break
        errors = []
        undeclared = False
        self.ignored.clear()
        self.unsequenced.clear()
        for severity, text, file, offset in diagnostics:
            if severity >= _ERROR:
                place = self.source(file).location(offset, offset) if file else self.path
                errors.append(f"{place}: {text}")
            elif "unsequenced" in text:
                self.unsequenced.append(self.source(file).location(offset, offset))
            elif not text.startswith("unknown attribute"):
                undeclared = True
            elif (attribute := text.split("'")[1].rpartition(":")[2].strip("_")) in _DROPPED_ATTRIBUTES:
                self.ignored.append(
                    (f"the attribute {attribute}", self.source(file).location(offset, offset))
                )
        return errors, undeclared

    def _read(self, name: str, path: str) -> bool:
        """Whether Clang must be given other bytes than the file's."""
        read = read_source(path, self._charset)
        source = self._by_name[name] = SourceFile(path, read.code, read.encoding)
        if read.is_verbatim and not source.edits:
            return False
        self._contents[name] = source.parsed
        return True

    def _shown(self, name: str) -> str:
        path = os.path.join(self.unit.directory, name)
        short = os.path.normpath(path)
        return short if ".." not in path or os.path.realpath(short) == os.path.realpath(path) else path


def _host_folders(flags: list[str]) -> list[str]:
    """Where the host keeps its headers, if they suit the target."""
    machine = os.uname().machine
    targets = [flag.partition("=")[2] for flag in flags if flag.startswith("--target=")]
    if targets and not (targets[-1].startswith(machine) and sys.platform in targets[-1]):
        return []
    folders = ("/usr/local/include", f"/usr/include/{machine}-linux-gnu", "/usr/include")
    return (
        [folder for folder in folders if os.path.isdir(folder)]
        if os.path.exists("/usr/include/stdio.h")
        else []
    )
