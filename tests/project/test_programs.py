import json
import os

import pytest

import chukji

SHARE = "unsigned share(unsigned n) { return 100 / n; }\n"


def caller(argument):
    return f"unsigned share(unsigned);\nint main(void) {{ return share({argument}); }}\n"


def verdicts(report):
    return [(c.file, c.status) for c in report.checks if c.kind == "division-by-zero"]


def database(*entries):
    return json.dumps(
        [
            {
                "directory": os.getcwd(),
                "file": file,
                "command": f"{line} -o CMakeFiles/{target}.dir/x.o -c {file}",
            }
            for target, file, line in entries
        ]
    )


def test_each_main_in_a_folder_is_a_program(write):
    write({"src/share.c": SHARE, "src/good.c": caller(1), "src/tools/bad.c": caller(0)})
    assert verdicts(chukji.check("src")) == [("src/share.c", "alarm")]
    assert verdicts(chukji.check("src", program="src/tools/bad.c")) == [("src/share.c", "error")]
    assert verdicts(chukji.check("src", exclude="src/tools")) == [("src/share.c", "proved")]
    with pytest.raises(chukji.InputError, match=r"did you mean 'src/good\.c'"):
        chukji.check("src", program="src/god.c")


def test_a_file_that_two_programs_build_differently_is_checked_both_ways(write):
    targets = [("one", "main.c", "cc -DN=1"), ("zero", "main.c", "cc -DN=0"), ("lib", "share.c", "cc")]
    write({"share.c": SHARE, "main.c": caller("N"), "compile_commands.json": database(*targets)})
    assert verdicts(chukji.check(build=".")) == [("share.c", "alarm")]
    assert verdicts(chukji.check(build=".", program="one")) == [("share.c", "proved")]


def test_a_file_listed_twice_is_linked_once(write):
    targets = [("app", "main.c", "cc"), ("app", "share.c", "cc"), ("app", "./share.c", "cc")]
    write({"share.c": SHARE, "main.c": caller(1), "compile_commands.json": database(*targets)})
    assert verdicts(chukji.check(build=".")) == [("share.c", "proved")]


def test_the_cross_compiler_sets_the_target_and_is_not_run(write):
    compiler = os.path.abspath("msp430-elf-gcc")
    targets = [("app", "main.c", f"{compiler} -MD -MF main.d -fconserve-stack"), ("app", "start.S", compiler)]
    write(
        {
            "main.c": "int main(void) { return sizeof(int); }",
            compiler: "#!/bin/sh\ntouch was-run\n",
            "compile_commands.json": database(*targets),
        }
    )
    os.chmod(compiler, 0o755)
    before = sorted(os.listdir())
    report = chukji.check(build=".")
    assert report.returns == (2, 2)
    assert any("start.S" in assumption for assumption in report.assumptions)
    assert sorted(os.listdir()) == before


@pytest.mark.parametrize("definition", ["", "unsigned sensor(void) { return 0; }"])
def test_a_stub_supplies_or_replaces_a_function(write, definition):
    main = "unsigned sensor(void);\nint main(void) { return 100 / sensor(); }\n"
    write({"main.c": main, "sensor.c": definition, "stubs/hal.c": "unsigned sensor(void) { return 5; }"})
    assert chukji.check(["main.c", "sensor.c"]).exit_status == 1
    report = chukji.check(".", stubs="stubs")
    assert (report.exit_status, report.returns) == (0, (20, 20))
    assert any("stubs/hal.c" in assumption for assumption in report.assumptions)


def test_a_library_leaves_out_the_programs_that_use_it(write):
    write({"share.c": SHARE, "demo.c": "int main(void) { return 1 / 0; }"})
    assert verdicts(chukji.check(".", library=True)) == [("share.c", "alarm")]


def test_settings_alone_are_enough(write, command):
    settings = 'sources = ["src"]\nflags = ["-Iinclude"]\n'
    main = '#include "n.h"\n' + caller("N")
    write({"chukji.toml": settings, "src/share.c": SHARE, "src/main.c": main, "include/n.h": "#define N 0"})
    os.chdir("include")
    status, out, _ = command("check")
    assert status == 1 and out.startswith("../src/share.c:1:")


def test_a_folder_finds_its_own_headers_unless_the_user_names_others(write):
    main = '#include "n.h"\nint main(void) { return N; }'
    write({"app/src/main.c": main, "app/include/n.h": "#define N 1", "other/n.h": "#define N 2"})
    assert chukji.check("app").returns == (1, 1)
    assert chukji.check("app", flags="-Iother").returns == (2, 2)
