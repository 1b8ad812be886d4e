"""Small programs from Csmith (Yang et al., PLDI 2011), made to print their globals and to take inputs."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from random import Random
from typing import Final

from soundness.generator import PRELUDE

_SMALL: Final = (
    "--concise --no-argc --no-hash-value-printf --max-funcs 3 --max-block-depth 3 --max-block-size 2 "
    "--max-expr-complexity 4 --max-array-dim 2 --max-array-len-per-dim 4 --max-struct-fields 4"
)
_SIZES: Final = range(1500, 7000)
_OPTIONAL: Final = ("--no-safe-math", "--no-volatiles", "--no-pointers", "--no-structs", "--no-consts")


@cache
def safe_arithmetic() -> dict[str, str]:
    """The text of each function in Csmith's own header, by name. Empty if Csmith is not installed."""
    program = shutil.which("csmith")
    headers = sorted(Path(program).parent.parent.glob("include/csmith*/safe_math.h")) if program else []
    text = re.sub(r"FUNC_NAME\((\w+)\)", r"safe_\1", headers[0].read_text()) if headers else ""
    text = re.sub("LOG_INDEX|LOG_EXEC|UNDEFINED", "", text)
    definitions = re.finditer(r"^STATIC( \w+\s+(\w+)\(.*?^\}\n)", text, re.MULTILINE | re.DOTALL)
    return {definition[2]: "static" + definition[1] for definition in definitions}


def generate(seed: int, wide_int: bool) -> str:
    """Without its safe arithmetic, a program may really fail."""
    random = Random(seed)
    options = [*_SMALL.split(), *(option for option in _OPTIONAL if random.random() < 0.3)]
    options += [] if wide_int else ["--no-bitfields"]
    source = ""
    # Csmith leaves a file in the folder where it runs.
    with tempfile.TemporaryDirectory() as folder:
        while len(source) not in _SIZES:
            command = ["csmith", "--seed", str(random.getrandbits(31)), *options]
            source = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    integers = re.findall(r"^static u?int\d+_t (g_\d+) =", source, re.MULTILINE)
    inputs = random.sample(integers, min(len(integers), random.randrange(4)))
    source = source.replace("platform_main_begin();", " ".join(f"{name} = input();" for name in inputs))
    source = re.sub(r"transparent_crc\(([^,]*),.*", r"SHOW(\1);", source)
    source = re.sub(
        r"^\s*(crc32_gentab|platform_main_end|//|static long __undefined|#include).*|^\s*\n",
        "",
        source,
        flags=re.MULTILINE,
    )
    used = [safe_arithmetic()[name] for name in dict.fromkeys(re.findall(r"\bsafe_\w+", source))]
    return "".join([PRELUDE, "#include <stdint.h>\n", *used, source])
