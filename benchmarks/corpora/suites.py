"""The tasks of each corpus. The corpus folder has one subfolder for each repository."""

from __future__ import annotations

import re
import zipfile
from pathlib import Path
from typing import NamedTuple

#: Each suite's repository on GitHub, and the commit that the recorded results of Eva are for.
REPOSITORIES = {
    "c-testsuite": ("c-testsuite/c-testsuite", "5c727565"),
    "tacle": ("tacle/tacle-bench", "92706060"),
    "itc-faulty": ("regehr/itc-benchmarks", "7bfb56a9"),
    "itc-clean": ("regehr/itc-benchmarks", "7bfb56a9"),
    "loops": ("microsoft/loop-invariant-gen-experiments", "91fe8924"),
}
#: ITC's files whose subject is undefined behaviour in sequential code.
_ITC_FILES = (
    *("bit_shift", "buffer_overrun_dynamic", "buffer_underrun_dynamic", "data_overflow", "data_underflow"),
    *("double_free", "free_nondynamic_allocated_memory", "invalid_memory_access", "littlemem_st"),
    *("null_pointer", "overrun_st", "return_local", "underrun_st", "uninit_pointer", "uninit_var"),
    "zero_division",
)


class Task(NamedTuple):
    suite: str
    name: str
    #: Where the tools run. The other paths are relative to it.
    folder: Path
    files: tuple[str, ...]
    flags: tuple[str, ...] = ()
    entry: str = "main"
    #: The lines of the first file that the corpus marks as faults.
    marked: frozenset[int] = frozenset()


def tasks(suite: str, corpora: Path, scratch: Path) -> list[Task]:
    """Whatever has to be unpacked goes into `scratch`."""
    repository, commit = REPOSITORIES[suite]
    root = corpora.resolve() / repository.split("/")[1]
    if not root.is_dir():
        raise SystemExit(f"{root}: no such folder; clone {repository} there, at commit {commit}")
    if suite == "c-testsuite":
        folder = root / "tests" / "single-exec"
        return [Task(suite, name, folder, (name,)) for name in _c_files(folder)]
    if suite == "tacle":
        groups = (root / "bench" / group for group in ("app", "kernel", "sequential", "test"))
        folders = (folder for group in groups for folder in sorted(group.iterdir()) if folder.is_dir())
        return [Task(suite, folder.name, folder, _c_files(folder)) for folder in folders]
    if suite == "loops":
        return _loop_tasks(root / "dataset.zip", scratch)
    return [_itc_task(suite, root, name) for name in _ITC_FILES]


def _c_files(folder: Path) -> tuple[str, ...]:
    return tuple(sorted(path.name for path in folder.glob("*.c")))


def _itc_task(suite: str, root: Path, name: str) -> Task:
    folder = root / ("01.w_Defects" if suite == "itc-faulty" else "02.wo_Defects")
    file = folder / f"{name}.c"
    if not file.exists():  # One clean file is spelt differently.
        file = folder / file.name.replace("nondynamic", "nondynamically")
    text = file.read_text("latin-1")
    marked = (n for n, line in enumerate(text.split("\n"), 1) if re.search(r"Tool should +detect", line))
    entry = re.findall(r"\b(\w+_main)\s*\(", text)[-1]
    return Task(suite, name, folder, (file.name, "main.c"), ("-I../include",), entry, frozenset(marked))


def _loop_tasks(archive: Path, scratch: Path) -> list[Task]:
    prefix = "dataset/loop_invariants/"
    with zipfile.ZipFile(archive) as dataset:
        members = sorted(name for name in dataset.namelist() if name.startswith(prefix) and name[-2:] == ".c")
        dataset.extractall(scratch, members)
    names = (member.removeprefix(prefix) for member in members)
    return [Task("loops", name, scratch / prefix, (name,)) for name in names]
