"""Which of a compiler's arguments bear on what a program means."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from chukji.project.paths import resolved

_FOLDER_FLAGS: Final = ("-I", "-isystem", "-iquote", "-idirafter")
_FILE_FLAGS: Final = ("-include", "-imacros")
#: Flags whose value may be joined to them or follow them.
_JOINABLE: Final = (*_FOLDER_FLAGS, *_FILE_FLAGS, "-D", "-U", "-o", "-x")
_SEPARATE_ONLY: Final = (
    *("-target", "--target", "-arch", "-MF", "-MT", "-MQ", "-MJ", "-include-pch", "-isysroot", "--sysroot"),
    *("-Xlinker", "-Xassembler", "-mllvm", "--param", "-T", "-L", "-l", "-u", "-z", "-dumpbase", "-dumpdir"),
)
_KEPT: Final = r"""(?x) -std=.* | -ansi | -m(16|32|64|x32|thumb|arm|big-endian|little-endian)
    | -m(arch|cpu|fpu|float-abi|abi|mcu|double)=.* | -m(no-)?(sse|ssse|avx)[\d.]* | -mlong-double-\d+
    | -m(no-)?ms-bitfields | -malign-double | -finput-charset=.* | -fpack-struct(=\d+)? | -ffreestanding
    | -f(no-)?(wrapv|signed-char|unsigned-char|short-enums|short-wchar|common|gnu89-inline|ms-extensions)"""
_RESPELT: Final = {"-fno-strict-overflow": "-fwrapv", "-pthread": "-D_REENTRANT", "-EB": "-mbig-endian"}
#: These change a program's meaning in ways that the analysis does not follow.
_UNFOLLOWED: Final = r"""(?x) -Ofast | -mint8 | -mfpmath=387 | -fexec-charset=(?!(?i:utf-?8)).*
    | -f(fast-math|finite-math-only|unsafe-math-optimizations|unsigned-bitfields|single-precision-constant)
    | -fopenmp | -fsso-struct=.* | -fplan9-extensions"""
_LAUNCHERS: Final = ("ccache", "sccache", "distcc", "icecc", "buildcache", "gomacc", "env", "time", "nice")
_COMPILER: Final = r"(?:(.*)-)?(gcc|cc|clang|c89|c99|c17|tcc|icx|icc)(?:-?[\d.]+)?(?:-posix|-win32)?"
_ARCHITECTURE: Final = r"""(?x) (aarch64 | arm | thumb | avr | msp430 | riscv | x86_64 | i\d86 | mips
    | powerpc | ppc | sparc | s390 | m68k | xtensa | wasm | loongarch).*"""


class Compilation(NamedTuple):
    flags: tuple[str, ...]
    #: The values of `-o` and `-x`.
    output: str
    language: str
    assumptions: tuple[str, ...]


def interpret(command: list[str], folder: str) -> Compilation:
    """What a command line that would run in `folder` says. Nothing is run."""
    while command and (_program_name(command[0]) in _LAUNCHERS or re.match(r"\w+=", command[0])):
        command = command[1:]
    compiler = _program_name(command[0]) if command else "cc"
    flags, assumptions = _defaults_of(compiler)
    values = {"-o": "", "-x": ""}
    for flag, value in _pairs(_unwrapped(command[1:])):
        if flag in values:
            values[flag] = value
        elif flag in _JOINABLE:
            flags += _with_value(flag, value, folder)
        elif flag in ("-target", "--target") or flag.startswith("--target="):
            flags.append(f"--target={value or flag.partition('=')[2]}")
            assumptions = [text for text in assumptions if not text.startswith("the target")]
        elif flag in _RESPELT or re.fullmatch(_KEPT, flag):
            flags.append(_RESPELT.get(flag, flag))
        elif re.fullmatch(_UNFOLLOWED, flag):
            assumptions.append(f"the compiler flag {flag} does not change what the program does")
    return Compilation(tuple(flags), values["-o"], values["-x"], tuple(assumptions))


def with_resolved_paths(arguments: list[str], folder: str) -> Iterator[str]:
    for flag, value in _pairs(arguments):
        yield from _with_value(flag, value, folder) if value else [flag]


def named_paths(flags: Iterable[str]) -> list[str]:
    return [value for flag, value in _pairs(flags) if flag in _FOLDER_FLAGS + _FILE_FLAGS]


def _with_value(flag: str, value: str, folder: str) -> list[str]:
    # A forced include that is not in the folder is sought along the include path.
    if flag in _FOLDER_FLAGS or (flag in _FILE_FLAGS and os.path.exists(os.path.join(folder, value))):
        value = resolved(value, folder)
    return [flag + value] if len(flag) == 2 else [flag, value]


def _pairs(arguments: Iterable[str]) -> Iterator[tuple[str, str]]:
    remaining = iter(arguments)
    for argument in remaining:
        if argument in _JOINABLE or argument in _SEPARATE_ONLY:
            yield argument, next(remaining, "")
        else:
            flag = next((flag for flag in _JOINABLE if argument.startswith(flag)), argument)
            yield flag, argument[len(flag) :]


def _unwrapped(arguments: list[str]) -> Iterator[str]:
    for argument in arguments:
        if argument.startswith("-Wp,"):
            yield from argument.split(",")[1:]
        elif argument.startswith("--std="):
            yield argument[1:]
        elif argument not in ("-Xclang", "-Xpreprocessor"):
            yield argument


def _program_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1].removesuffix(".exe")


def _defaults_of(compiler: str) -> tuple[list[str], list[str]]:
    """The flags that a compiler of this name implies, and what must be assumed about it."""
    name = re.fullmatch(_COMPILER, compiler)
    prefix = (name[1] or "") if name else ""
    if name and re.fullmatch(_ARCHITECTURE, prefix):
        # Unlike Clang, GCC for bare ARM makes each enum as small as it can.
        has_short_enums = name[2] != "clang" and prefix.startswith("arm") and "linux" not in prefix
        return [f"--target={prefix}", *["-fshort-enums"] * has_short_enums], []
    if name and prefix in ("", "musl", "afl"):
        return [], []
    return [], [
        f"the target of {compiler}, an unknown compiler, is the one that --target names, or the default"
    ]
