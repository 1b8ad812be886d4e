"""The oracle that shares nothing with the analysis: GCC's build of a program, under its sanitizers."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Final, NamedTuple

from soundness.cases import Case

#: Alignment and pointer arithmetic are checked only on request.
#: Without -frounding-math, GCC 12 folds `0.0 - (double)i` to `-(double)i`, which is wrong for 0.
_GCC: Final = (
    "gcc -O0 -gdwarf-4 -g1 -w -pipe -no-pie -fno-builtin -fno-strict-aliasing -fno-omit-frame-pointer "
    "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize=alignment,pointer-overflow "
    "-fno-sanitize-recover=all -frounding-math"
)
_ASAN_OPTIONS: Final = (
    "detect_leaks=0:symbolize=0:print_legend=0:print_summary=0:detect_stack_use_after_return=1:"
    "allocator_may_return_null=1:fast_unwind_on_malloc=1:malloc_context_size=0:max_uar_stack_size_log=16"
)
#: The names at file scope that the generators use, which a batch must keep apart.
_FILE_SCOPE: Final = re.compile(r"\b(main|f0|g\d+_\w+|g_\d+|func_\d+|safe_\w+|[SU]\d+)\b")
_PLACED_FAULT: Final = re.compile(r"case\d+\.c:(\d+):(?:\d+: runtime error:| \w+: (?=Assertion)) ?(.*)")


class CompilerError(Exception):
    pass


class Execution(NamedTuple):
    #: The lines that `SHOW` printed.
    shown: list[str]
    #: What stopped it, if anything did, and where. The line is 0 where it is not known.
    fault: str
    line: int


def execute(batch: Sequence[tuple[Case, Sequence[tuple[int, ...]]]]) -> list[list[Execution]]:
    """Each case on each of its lists of inputs. One compilation serves the whole batch."""
    requests = [
        f"{number} {len(inputs)} {' '.join(map(str, inputs))}\n"
        for number, (_, runs) in enumerate(batch)
        for inputs in runs
    ]
    if not requests:
        return [[] for _ in batch]
    with tempfile.TemporaryDirectory() as folder:
        binary = _build([case for case, _ in batch], Path(folder))
        finished = subprocess.run(
            [binary],
            input="".join(requests).encode(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, "ASAN_OPTIONS": _ASAN_OPTIONS, "LC_ALL": "C"},
            check=True,
        )
        text = finished.stdout.decode(errors="replace")
        lines = _lines_of(binary, sorted(set(re.findall(r"#\d+ (0x[\da-f]{6})\b", text))))
    parts = re.split(r"\n== signal (\d+)\n", text)
    executions = iter(
        [_read(part, int(signal), lines) for part, signal in zip(parts[::2], parts[1::2], strict=False)]
    )
    return [[next(executions) for _ in runs] for _, runs in batch]


def _build(cases: list[Case], folder: Path) -> Path:
    sources = [
        f'#line 1 "case{number}.c"\n' + _FILE_SCOPE.sub(rf"\1_{number}", case.source)
        for number, case in enumerate(cases)
    ]
    table = ", ".join(f"main_{number}" for number in range(len(cases)))
    (folder / "batch.c").write_text("\n".join([*sources, f"int (*const programs[])(void) = {{{table}}};\n"]))
    command = [*_GCC.split(), "batch.c", str(Path(__file__).with_name("driver.c")), "-lm", "-o", "batch"]
    compiled = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if compiled.returncode:
        raise CompilerError(f"gcc refused a batch: {compiled.stderr[:2000]}")
    return folder / "batch"


def _lines_of(binary: Path, addresses: list[str]) -> dict[str, int]:
    """The line of each address that lies in a case."""
    command = ["addr2line", "-e", str(binary)]
    places = subprocess.run(command, input="\n".join(addresses), capture_output=True, text=True, check=True)
    matches = (re.search(r"case\d+\.c:(\d+)", place) for place in places.stdout.splitlines())
    return {address: int(match[1]) for address, match in zip(addresses, matches, strict=True) if match}


def _read(text: str, signal: int, lines: dict[str, int]) -> Execution:
    shown = re.findall(r"^\d+ \S+$", text, re.MULTILINE)
    if placed := _PLACED_FAULT.search(text):
        return Execution(shown, placed[2], int(placed[1]))
    if reported := re.search(r"ERROR: AddressSanitizer:? ([\w-]+)", text):
        frames = (lines[address] for address in re.findall(r"#\d+ (0x[\da-f]+)", text) if address in lines)
        return Execution(shown, reported[1], next(frames, 0))
    return Execution(shown, f"signal {signal}" if signal else "", 0)
