import subprocess
from pathlib import Path

import pytest

import chukji

PROJECT = {
    "CMakeLists.txt": """\
cmake_minimum_required(VERSION 3.16)
project(ring C)
set(CMAKE_C_COMPILER_LAUNCHER env)
set(CMAKE_C_USE_RESPONSE_FILE_FOR_INCLUDES ON)
add_library(ring "lib dir/ring.c")
target_include_directories(ring PUBLIC "lib dir/include")
target_compile_definitions(ring PUBLIC SLOTS=8 [[NAME="a b"]])
target_compile_options(ring PRIVATE -Wall -O2 -fconserve-stack -fno-tree-vrp)
foreach(slot 7 8)
  add_executable(slot${slot} main.c)
  target_compile_definitions(slot${slot} PRIVATE SLOT=${slot})
  target_link_libraries(slot${slot} ring)
endforeach()
""",
    "lib dir/include/ring.h": "void put(int slot);\n",
    "lib dir/ring.c": '#include "ring.h"\nstatic int data[SLOTS];\nvoid put(int slot) { data[slot] = 1; }\n',
    "main.c": '#include "ring.h"\nint main(void) { put(SLOT); return sizeof NAME; }\n',
}


def test_a_database_that_cmake_wrote(write):
    write(PROJECT)
    configure = ["cmake", "-S", ".", "-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
    subprocess.run(configure, check=True, capture_output=True)
    before = sorted(Path().rglob("*"))

    def findings(**options):
        return [
            (c.file, c.line, c.status) for c in chukji.check(build="build", **options).checks if c.is_open
        ]

    assert findings() == findings(library=True) == [("lib dir/ring.c", 3, "alarm")]
    assert findings(program="slot8") == [("lib dir/ring.c", 3, "error")]
    assert findings(program="slot7") == []
    assert chukji.check(build="build", program="slot7").returns == (4, 4)
    with pytest.raises(chukji.InputError, match="did you mean 'slot8'"):
        findings(program="slots8")
    assert sorted(Path().rglob("*")) == before
