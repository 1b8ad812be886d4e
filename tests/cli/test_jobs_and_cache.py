import gc
import os
import signal
import subprocess
import sys
import time
import weakref
from pathlib import Path

import pytest

import chukji
from chukji import cache, processes
from chukji.jobs import in_processes

TASKS = {
    "tasks.c": """\
#include "config.h"
unsigned share(unsigned);
unsigned never(void) { return share(DIVISOR); }
unsigned sometimes(unsigned n) { return share(n); }
int shifty(int n) { return 1 << n; }
""",
    "share.c": "unsigned share(unsigned n) { return 100 / n; }\n",
    "include/config.h": "#ifndef DIVISOR\n#define DIVISOR 1\n#endif\n",
}
FILES = ["tasks.c", "share.c"]
OPTIONS = {"entry": "never", "flags": ["-Iearlier", "-Iinclude"]}


def test_the_report_does_not_depend_on_the_number_of_processes(write):
    write(TASKS)
    options = {**OPTIONS, "entry": ["never", "sometimes", "shifty"], "no_cache": True, "observe": True}
    one, two, five = (chukji.check(FILES, jobs=jobs, **options) for jobs in (1, 2, 5))
    assert one == two == five
    assert {c.function for c in one.checks if c.is_open} == {"share", "shifty"}
    assert one.returns == (100, 100) and one.statements == (4, 4)


def test_jobs_run_in_other_processes_and_come_back_in_order():
    results = list(in_processes(2, lambda n: (n, os.getpid()), range(5)))
    assert [n for n, _ in results] == [0, 1, 2, 3, 4]
    assert os.getpid() not in {process for _, process in results}


def test_a_killed_process_makes_the_result_incomplete():
    with pytest.raises(chukji.IncompleteError, match="a worker process"):
        list(in_processes(2, lambda n: n or os.kill(os.getpid(), signal.SIGKILL), range(3)))


def test_the_first_job_to_fail_raises_its_own_error():
    results = in_processes(2, lambda n: 6 // n if n < 3 else {}[n], [2, 0, 3])
    assert next(results) == 3
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_closing_stops_the_jobs_that_are_left():
    results = in_processes(2, lambda n: signal.pause() if n else os.getpid(), range(3))
    worker = next(results)
    results.close()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_jobs_are_done_here_where_no_process_can_be_started(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert list(in_processes(2, abs, [-1, -2])) == [1, 2]


def test_the_garbage_of_jobs_piles_up_only_so_far(monkeypatch):
    class Ring:
        def __init__(self, size):
            self.members = [self, *(object() for _ in range(size))]

    monkeypatch.setattr(processes, "_LEFTOVER_BLOCKS", 20_000)
    leftovers, rings, alive = processes.Leftovers(), [], []
    gc.collect()
    for size in (10, 50_000, 10):
        leftovers.limit()
        alive.append(sum(ring() is not None for ring in rings))
        ring = Ring(size)
        processes.make_old()
        rings.append(weakref.ref(ring))
        del ring
    assert alive == [0, 1, 0]


@pytest.fixture
def analysed(monkeypatch):
    """The entries that the engine has been given."""
    from chukji.analysis import engine

    entries = []

    def analyse(program, settings, analyse=engine.analyse):
        entries.append(program.entries[0])
        return analyse(program, settings)

    monkeypatch.setattr(engine, "analyse", analyse)
    return entries


@pytest.mark.parametrize(
    ("change", "again"),
    [
        ({"share.c": TASKS["share.c"].replace("100", "200")}, ["never", "sometimes"]),
        ({"include/config.h": TASKS["include/config.h"].replace("1", "0")}, ["never"]),
        ({"share.c": TASKS["share.c"] + "/* Unused. */ int spare(void) { return 0; }"}, []),
        (
            {"share.c": TASKS["share.c"] + "__attribute__((constructor)) static void early(void) {}"},
            ["never", "sometimes", "shifty"],
        ),
    ],
)
def test_an_edit_has_only_the_entries_that_it_touches_analysed_again(write, analysed, change, again):
    write(TASKS)
    options = {**OPTIONS, "entry": ["never", "sometimes", "shifty"]}
    chukji.check(FILES, jobs=2, **options)
    write(change)
    report = chukji.check(FILES, **options)
    assert analysed == again
    assert report == chukji.check(FILES, no_cache=True, **options)


def test_other_options_reuse_the_lowered_programs(write, analysed, monkeypatch):
    write(TASKS)
    options = {**OPTIONS, "entry": ["never", "sometimes"]}
    fresh = chukji.check(FILES, no_cache=True, **options)
    chukji.check(FILES, effort="low", **options)
    monkeypatch.delattr("chukji.frontends.c.loading.Parsed")
    assert chukji.check(FILES, **options) == fresh
    assert analysed == options["entry"] * 3


def test_any_one_entry_may_use_a_name_to_vary(write):
    write({"a.c": "int n = 1; void a(void) {} int b(void) { return 1 / n; } void c(void) {}"})
    assert chukji.check("a.c", entry=["a", "b"]).exit_status == 0
    for entries in (["a", "b"], ["b", "c"]):
        assert chukji.check("a.c", entry=entries, vary="n").exit_status == 1
    for entries in (["a", "c"], ["a"]):
        assert chukji.check("a.c", entry=entries).exit_status == 0
        with pytest.raises(chukji.InputError, match="no global named 'n'"):
            chukji.check("a.c", entry=entries, vary="n")


def test_a_wrong_entry_is_refused_before_any_is_analysed(write, analysed):
    write(TASKS)
    with pytest.raises(chukji.InputError, match="did you mean 'shifty'"):
        chukji.check(FILES, **{**OPTIONS, "entry": ["never", "shifti"]})
    assert not analysed


def test_a_handler_that_is_one_of_the_entries_is_not_assumed_idle(write):
    write({"a.c": "int main(void) { return 0; } __attribute__((interrupt)) void tick(void) {}"})
    assert "tick never runs" in chukji.check("a.c", target="arm-none-eabi").assumptions[0]
    assert not chukji.check("a.c", target="arm-none-eabi", entry=["main", "tick"]).assumptions


def test_a_check_that_only_one_entry_needs_is_passed_by_the_other(write):
    code = """static struct s { int n; } kept;
int get(void) {
    return 1 +
        kept.n; }
int plain(void) { return get(); }
int spoilt(void) { struct s junk; kept = junk; return get(); }
int idle(void) { struct s zero = {0}; kept = zero; return kept.n ? get() : 0; }
"""
    write({"a.c": code})

    def status(*entries):
        checks = chukji.check("a.c", entry=entries).checks
        return [check.status for check in checks if (check.kind, check.line) == ("uninitialized", 4)]

    assert [status(entry) for entry in ("plain", "spoilt", "idle")] == [[], ["error"], ["unreachable"]]
    assert (status("plain", "spoilt"), status("plain", "idle")) == (["alarm"], ["proved"])


def test_a_static_alias_hides_no_function_of_another_file(write):
    alias = 'static int one(void) { return 1; } static int f(void) __attribute__((alias("one")));'
    write(
        {
            "a.c": alias + "int g(void); int main(void) { f(); return g(); }",
            "b.c": "int f(void) { return 7; } int g(void) { return f(); }",
        }
    )
    assert chukji.check(["a.c", "b.c"]).returns == (7, 7)


def test_a_second_run_needs_neither_libclang_nor_the_engine(write):
    write({"a.c": "int main(int n, char **v) { return 1 / (n - 2); }", "b.c": "int main(void) { return 0; }"})
    line = [sys.executable, "-X", "importtime", "-m", "chukji", "check", "."]
    first, second = (subprocess.run(line, capture_output=True, text=True) for _ in range(2))
    assert (first.returncode, first.stdout) == (1, second.stdout)
    for module in ("libclang", "analysis.engine"):
        assert module in first.stderr and module not in second.stderr
    for module in ("argparse", "jinja2", "pygments", "lark", "rich", "multiprocessing"):
        assert f" {module}\n" not in first.stderr


def test_a_kept_report_equals_the_fresh_one(write):
    write(TASKS)
    options = {**OPTIONS, "entry": "sometimes", "observe": True}
    fresh, kept = chukji.check(FILES, **options), chukji.check(FILES, **options)
    assert (
        repr(kept) == repr(fresh)
        and fresh.points
        and fresh.checks[0].trace
        and fresh.checks[0].witness is not None
    )


@pytest.mark.parametrize(
    ("files", "options"),
    [
        ({"share.c": TASKS["share.c"].replace("100 / n", "1/(n-1)")}, {}),
        ({"include/config.h": TASKS["include/config.h"].replace("1", "0")}, {}),
        ({"config.h": "#define DIVISOR 0"}, {}),
        ({"earlier/config.h": "#define DIVISOR 0"}, {}),
        ({"chukji.toml": 'flags = ["-DDIVISOR=0"]'}, {}),
        ({}, {"entry": "sometimes"}),
        ({}, {"library": True, "entry": None}),
        ({"stub.c": "unsigned share(unsigned n) { return n / 0; }"}, {"stubs": "stub.c"}),
    ],
)
def test_no_change_leaves_a_stale_proof(write, files, options):
    write(TASKS)
    assert chukji.check(FILES, **OPTIONS).exit_status == 0
    write(files)
    assert chukji.check(FILES, **{**OPTIONS, **options}).exit_status == 1


def test_a_check_on_request_is_made_after_a_run_without_it(write):
    write({"a.c": "int main(void) { volatile unsigned n = 0; return n - 1 > 0; }"})
    assert chukji.check("a.c").exit_status == 0
    assert chukji.check("a.c", enable=["unsigned-overflow"]).exit_status == 1


def test_a_damaged_entry_is_computed_again(write):
    write(TASKS)
    options = {**OPTIONS, "entry": "sometimes"}
    fresh = chukji.check(FILES, **options)
    entries = [path for path in Path(os.environ["CHUKJI_CACHE"]).rglob("*") if path.is_file()]
    assert entries
    for damage in (lambda data: data.replace(b"alarm", b"error"), lambda data: data[: len(data) // 2]):
        for entry in entries:
            entry.write_bytes(damage(entry.read_bytes()))
        assert chukji.check(FILES, **options) == fresh


def test_a_report_whose_explanations_failed_is_not_kept(write, monkeypatch):
    write(TASKS)
    options = {**OPTIONS, "entry": "sometimes"}
    with monkeypatch.context() as patch:
        patch.setattr("chukji.explanations.explaining.explain", lambda *_: bytearray(1 << 62))
        assert "MemoryError" in chukji.check(FILES, **options).warnings[0]
    assert chukji.check(FILES, **options).checks[0].witness is not None


def test_no_cache_writes_nothing(write):
    write({"a.c": "int main(void) { return 0; }", "b.c": "int main(void) { return 1; }"})
    assert chukji.check(".", no_cache=True).exit_status == 0
    assert not os.path.exists(os.environ["CHUKJI_CACHE"])


@pytest.mark.parametrize(
    "lines",
    [
        '#if __has_include("sub/zero.h")\n#define D 0\n#else\n#define D 1\n#endif',
        "#define TEXT(x) #x\n#define HEADER(name) TEXT(sub/name.h)\n#include HEADER(zero)",
    ],
)
def test_a_header_that_appears_leaves_no_stale_proof(write, lines):
    write({"a.c": lines + "\nint main(void) { return 1 / D; }", "sub/other.h": ""})
    if "HEADER" in lines:
        write({"last/sub/zero.h": "#define D 1"})
    assert chukji.check("a.c", flags="-Ilast").exit_status == 0
    write({"sub/zero.h": "#define D 0"})
    assert chukji.check("a.c", flags="-Ilast").exit_status == 1


def test_a_file_that_changes_while_it_is_parsed_leaves_no_stale_proof(write, monkeypatch):
    from chukji.frontends.c.reading import Reading

    def edit_then_add(*arguments, add=Reading.add):
        time.sleep(0.02)  # File times are coarse.
        write({"a.c": "int main(void) { return 1 / 0; }"})
        add(*arguments)

    write({"a.c": "int main(void) { return 1 / 1; }"})
    with monkeypatch.context() as patch:
        patch.setattr(Reading, "add", edit_then_add)
        assert chukji.check("a.c").exit_status == 0
    assert chukji.check("a.c").exit_status == 1


def test_the_cache_drops_what_was_used_longest_ago(write, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 2500)
    nothing = cache.Inputs.as_they_are([], [], [])
    for age, key in enumerate(("used", "unused")):
        cache.put(key, bytes(1000), nothing)
        os.utime(cache._path(key), (age, age))
    cache.get("used")
    cache.put("new", bytes(1000), nothing)
    assert [key for key in ("used", "unused", "new") if cache.get(key)] == ["used", "new"]


def test_concurrent_runs_see_whole_entries_only(write):
    def churn(number):
        for _ in range(100):
            cache.put("key", bytes([number]) * 50_000, cache.Inputs.as_they_are([], [], []))
            yield len(set(cache.get("key")[0]))

    assert list(in_processes(3, lambda number: set(churn(number)), range(3))) == [{1}] * 3


def test_a_cache_that_cannot_be_written_changes_nothing(write, monkeypatch):
    write(TASKS)
    monkeypatch.setenv("CHUKJI_CACHE", "share.c/cache")
    assert chukji.check(FILES, **OPTIONS).exit_status == 0
