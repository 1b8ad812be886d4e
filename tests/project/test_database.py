import json
import os

import pytest

from chukji.errors import InputError
from chukji.project import database


@pytest.fixture
def entry(write):
    """Reads a database of one entry, for src/a.c built in build/."""

    def read(**fields):
        entries = [{"directory": os.path.abspath("build"), "file": "../src/a.c", **fields}]
        write({"build/compile_commands.json": json.dumps(entries)})
        (file,) = database.read("build")
        return file

    return read


def test_a_command_and_its_arguments_mean_the_same(entry):
    arguments = ["cc", "-I", "../my include", '-DNAME="a b"', "-c", "../src/a.c"]
    file = entry(command=r'cc -I "../my include" -DNAME="\"a b\"" -c ../src/a.c')
    assert file == entry(arguments=arguments)
    assert (file.path, file.flags) == ("src/a.c", ("-Imy include", '-DNAME="a b"'))


@pytest.mark.parametrize(
    ("line", "flags"),
    [
        ("ccache /usr/bin/gcc-12 -O2 -Wall -fno-tree-vrp -MD -MF a.d -MT a.o -o a.o -std=c99", ["-std=c99"]),
        ("env LANG=C distcc cc -fno-strict-overflow -Wp,-DA=1,-UB", ["-fwrapv", "-DA=1", "-UB"]),
        ("clang -Xclang -load -Xclang plugin.so -fplugin=other.so -funsigned-char", ["-funsigned-char"]),
        ("clang -target thumbv7em-none-eabi", ["--target=thumbv7em-none-eabi"]),
        ("/opt/bin/arm-none-eabi-gcc -mthumb", ["--target=arm-none-eabi", "-fshort-enums", "-mthumb"]),
        ("arm-linux-gnueabihf-gcc-12", ["--target=arm-linux-gnueabihf"]),
        ("msp430-elf-gcc -isystem vendor", ["--target=msp430-elf", "-isystem", "build/vendor"]),
        ("gcc -m32", ["-m32"]),
    ],
)
def test_only_flags_that_bear_on_meaning_are_kept(entry, line, flags):
    file = entry(command=f"{line} -c ../src/a.c")
    assert (list(file.flags), file.assumptions) == (flags, ())


@pytest.mark.parametrize(("line", "named"), [("gcc -ffast-math", "-ffast-math"), ("xc8 -DA", "xc8")])
def test_what_is_not_followed_becomes_an_assumption(entry, line, named):
    (assumption,) = entry(command=line).assumptions
    assert named in assumption


def test_response_files_are_read(entry, write):
    write({"build/outer.rsp": "-DA\n@inner.rsp", "build/inner.rsp": '"-Ia b"', "build/loop.rsp": "@loop.rsp"})
    assert entry(command="cc @outer.rsp -DB").flags == ("-DA", "-Ibuild/a b", "-DB")
    with pytest.raises(InputError, match="include each other"):
        entry(command="cc @loop.rsp")


@pytest.mark.parametrize("output", ["lib/CMakeFiles/ring.dir/a.c.o", "ring.p/src_a.c.o"])
def test_the_target_follows_from_the_object_file(entry, output):
    assert entry(command=f"cc -o {output} -c ../src/a.c").target == "ring"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
def test_a_database_in_any_encoding_names_the_right_file(write, encoding):
    text = '[{"directory": ".", "file": "소스/버퍼.c", "command": "cc"}]'
    write({"compile_commands.json": text.encode(encoding), "소스/버퍼.c": ""})
    assert database.read(".")[0].path == "소스/버퍼.c"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: not valid JSON"),
        ("{}", "a JSON list"),
        ("[1]", "entry 1: expected an object"),
        ('[{"file": "a.c"}]', "entry 1: expected a 'command'"),
        ('[{"file": "a.c", "command": "cc \'"}]', "entry 1: No closing quotation"),
        ('[{"file": "a\\u0000.c", "command": "cc"}]', "entry 1: "),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_database_is_named(write, text, message):
    write({"compile_commands.json": text})
    with pytest.raises(InputError, match=f"compile_commands.json.*{message}"):
        database.read(".")
