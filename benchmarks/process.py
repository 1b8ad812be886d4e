"""The wall time and peak memory of a whole process."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# A process inherits its parent's peak memory, so the parent has to be a small one.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(os.waitstatus_to_exitcode(status), time.perf_counter() - start, usage.ru_maxrss, file=file)
"""
_RSS_UNITS_PER_MB = 1 << (20 if sys.platform == "darwin" else 10)


class Usage(NamedTuple):
    #: `None` if the process was stopped at the time limit.
    status: int | None
    seconds: float
    peak_mb: float
    #: Standard output and standard error.
    output: str

    @property
    def failure(self) -> str:
        """How the process ended, for one that gave no result."""
        if self.status is None:
            return f"stopped after {self.seconds:g} s"
        lines = self.output.strip().splitlines() or [""]
        telling = next((line for line in lines if line.startswith("chukji:")), lines[-1])
        return f"status {self.status}: {telling.removeprefix('chukji: ')[:200]}"


def chukji_command() -> list[str]:
    """The program that is installed beside this Python."""
    script = Path(sys.executable).with_name("chukji")
    return [str(script)] if script.exists() else [sys.executable, "-m", "chukji"]


def measure(command: Sequence[str], folder: Path, limit: float, **environment: str) -> Usage:
    with tempfile.TemporaryDirectory() as scratch:
        figures = Path(scratch, "figures")
        process = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _LAUNCHER, figures, *command],
            cwd=folder,
            # An installed package has its bytecode, so compiling that is no part of a run.
            env={**os.environ, "PWD": str(folder), "PYTHONDONTWRITEBYTECODE": "", **environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            output = process.communicate(timeout=limit)[0].decode(errors="replace")
        except subprocess.TimeoutExpired:
            return Usage(None, limit, 0, "")
        finally:
            if process.returncode is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.communicate()
        if not figures.exists():
            raise SystemExit(f"cannot run {command[0]}: {output.splitlines()[-1]}")
        status, seconds, peak = figures.read_text().split()
    return Usage(int(status), float(seconds), int(peak) / _RSS_UNITS_PER_MB, output)
