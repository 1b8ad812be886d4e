"""Plants each bug of `mutants.toml` in a temporary copy of the source, and requires the tests to fail."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue
from typing import Final, NamedTuple

ROOT: Final = Path(__file__).resolve().parent.parent
PACKAGE: Final = ROOT / "src" / "chukji"
#: Only tests that compare with executions or with mathematics count, not those of a report's wording.
_DEFAULT_TESTS: Final = "tests/soundness"


class Mutant(NamedTuple):
    name: str
    file: str
    #: Occurs once in the file, where any white space matches any other.
    old: str
    new: str
    tests: str = _DEFAULT_TESTS

    def applied(self) -> str:
        pattern = r"\s+".join(map(re.escape, self.old.split()))
        text, count = re.subn(pattern, lambda _: self.new, (PACKAGE / self.file).read_text())
        if count != 1:
            raise LookupError(f"{self.name}: its text occurs {count} times in {self.file}")
        compile(text, self.file, "exec")
        return text


def mutants() -> list[Mutant]:
    table = tomllib.loads(Path(__file__).with_name("mutants.toml").read_text())
    return [Mutant(name, **fields) for name, fields in table.items()]


class _Copies:
    """One copy of the package for each process, all made at the start."""

    def __init__(self, folder: Path, count: int) -> None:
        self._idle: SimpleQueue[Path] = SimpleQueue()
        for number in range(count):
            # A compiled module would hide the changed source.
            shutil.copytree(
                PACKAGE, folder / str(number) / "chukji", ignore=shutil.ignore_patterns("*.so", "*.pyd")
            )
            self._idle.put(folder / str(number))

    def first_failure(self, tests: list[str], changes: dict[str, str]) -> str | None:
        folder = self._idle.get()
        originals = {file: (folder / "chukji" / file).read_text() for file in changes}
        for file, text in changes.items():
            (folder / "chukji" / file).write_text(text)
        command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-p", "no:cacheprovider", *tests]
        environment = {**os.environ, "PYTHONPATH": str(folder)}
        finished = subprocess.run(
            command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False
        )
        for file, text in originals.items():
            (folder / "chukji" / file).write_text(text)
        self._idle.put(folder)
        failure = re.search(r"^FAILED (\S+)", finished.stdout, re.MULTILINE)
        if finished.returncode and not failure:
            raise SystemExit(f"the tests did not run:\n{finished.stdout}{finished.stderr}")
        return failure[1] if failure else None


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m soundness.mutation", description=__doc__)
    parser.add_argument("--only", default="", metavar="REGEX", help="the bugs whose names match")
    parser.add_argument("-j", type=int, default=os.cpu_count(), metavar="N", help="processes")
    arguments = parser.parse_args()
    chosen = [mutant for mutant in mutants() if re.search(arguments.only, mutant.name)]
    try:
        changes = [{mutant.file: mutant.applied()} for mutant in chosen]
    except LookupError as error:
        parser.error(str(error))
    caught = 0
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(arguments.j) as pool:
        copies = _Copies(Path(folder), arguments.j)
        if failure := copies.first_failure(sorted({mutant.tests for mutant in chosen}), {}):
            parser.error(f"{failure} fails without any planted bug")
        print("| Planted bug | Caught by |\n|---|---|")
        failures = pool.map(copies.first_failure, ([mutant.tests] for mutant in chosen), changes)
        for mutant, failure in zip(chosen, failures, strict=True):
            caught += failure is not None
            print(f"| {mutant.name} | {failure or 'NOTHING'} |", flush=True)
    print(f"\n{caught} of {len(chosen)} were caught.")
    return int(caught < len(chosen))


if __name__ == "__main__":
    sys.exit(main())
