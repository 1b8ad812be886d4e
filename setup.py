"""Compiles the hot modules with mypyc. Without a C compiler, or with CHUKJI_PURE=1, they stay Python."""

import ctypes
import os
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("src/chukji")
#: Each group is one shared library, which is loaded when one of its modules is first imported.
GROUPS = {
    "chukji._ir": [
        f"ir/{name}.py" for name in ["checks", "expressions", "instructions", "packing", "program", "types"]
    ],
    "chukji._front": ["frontends/c/*.py"],
    "chukji._engine": [
        *("solver/fixpoint.py", "solver/order.py", "memory/*.py", "analysis/*.py"),
        *("analysis/library/call.py", "analysis/library/blocks.py", "analysis/library/scans.py"),
    ],
    # Users subclass the classes of the other modules there.
    "chukji._domains": [
        f"domains/{name}.py"
        for name in ["block", "cone", "equalities", "linearization", "octagon", "polyhedra", "vectors"]
    ],
}
#: What subclasses ctypes' classes, is needed without the rest of its group, or is not hot.
INTERPRETED = [
    "__init__.py",
    "while_*.py",
    "analysis/settings.py",
    "analysis/command_line.py",
    "analysis/interrupts.py",
    "analysis/library_calls.py",
    "analysis/callers_objects.py",
    "analysis/conventions.py",
    "analysis/conversions.py",
    "analysis/layouts.py",
    "c/libclang.py",
    "c/walking.py",
    "c/units.py",
    "c/programs.py",
    "c/reading.py",
    "c/loading.py",
    "c/acsl.py",
    "c/assembly.py",
    "c/atomics.py",
    "c/builtin_calls.py",
    "c/complex_numbers.py",
    "c/long_jumps.py",
    "c/variadics.py",
]
TREE_WALKER = Extension("chukji.frontends.c._walking", [str(PACKAGE / "frontends/c/_walking.c")])


def sources(patterns: list[str]) -> list[str]:
    paths = sorted(path for pattern in patterns for path in PACKAGE.glob(pattern))
    return [str(path) for path in paths if not any(map(path.match, INTERPRETED))]


def generated_extensions() -> list[Extension]:
    from mypyc.build import mypycify

    # With a cache, mypyc leaves out the support code that the unchanged modules need.
    shutil.rmtree("build/mypy", ignore_errors=True)
    groups = [(sources(patterns), name) for name, patterns in GROUPS.items()]
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent", "--no-site-packages"]
    extensions = mypycify(
        [*options, "--cache-dir=build/mypy", *(path for paths, _ in groups for path in paths)],
        separate=groups,
        multi_file=True,
        opt_level=os.environ.get("CHUKJI_OPTIMIZE", "1"),
        debug_level="0",
        target_dir="build/mypyc",
    )
    for extension in extensions:
        extension.include_dirs.append("build/mypyc/chukji")  # Where the groups' headers are.
        # Each file of a group declares the tables of the groups that it calls.
        extension.extra_compile_args = [*extension.extra_compile_args, "-fcommon"]
    return extensions


class CompileInParallel(build_ext):
    def build_extensions(self) -> None:
        compile_all = self.compiler.compile

        def compile_each(files: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return [done[0] for done in pool.map(lambda file: compile_all([file], **options), files)]

        self.compiler.compile = compile_each
        super().build_extensions()


class CompileIfPossible(build_ext):
    """All or nothing: compiled modules call each other directly, so they cannot be mixed with Python ones."""

    def run(self) -> None:
        # In an editable install, compiled modules would hide each later edit.
        if self.inplace or getattr(self, "editable_mode", False):
            self.extensions = []
            return
        with tempfile.TemporaryDirectory() as staging:
            try:
                self._compile([TREE_WALKER], staging)  # Quick, and shows whether there is a compiler.
                generated = generated_extensions()
                # The groups share object files, so only the modules' stubs can be linked side by side.
                self._compile([one for one in generated if len(one.sources) > 1], staging)
                self._compile([one for one in generated if len(one.sources) == 1], staging, os.cpu_count())
                for library in Path(staging).rglob("*__mypyc*"):
                    ctypes.CDLL(str(library))  # A missing symbol shows only on loading.
            except (Exception, SystemExit) as error:
                print(f"chukji: installing pure Python, as compiling failed: {error}", file=sys.stderr)
                self.extensions = []
            else:
                shutil.copytree(staging, self.build_lib, dirs_exist_ok=True)

    def _compile(self, extensions: list[Extension], folder: str, jobs: int | None = None) -> None:
        self.distribution.ext_modules = extensions
        command = CompileInParallel(self.distribution)
        command.build_lib, command.build_temp = folder, self.build_temp
        command.parallel = jobs
        command.ensure_finalized()
        command.run()


# An earlier build's compiled modules must not get into this one.
for leftover in Path("build").glob("lib*/chukji/**/*.so"):
    leftover.unlink()

setup(
    ext_modules=[] if os.environ.get("CHUKJI_PURE") == "1" else [TREE_WALKER],
    cmdclass={"build_ext": CompileIfPossible},
)
