"""Where a library's analysis drops executions, an alarm must say so, whatever later passes find."""

import pytest

import chukji

CALLBACKS = """
static int total;
struct job { int *sum; };
static int add(void *context) { struct job *job = context; *job->sum = 1; return 0; }
static int count(void *context) { unsigned *seen = context; *seen += 1; return 0; }
int visit(int mode) {
    struct job job = {&total};
    unsigned seen[2] = {0, 0};
    int (*callback)(void *) = add;
    void *context = %s;
    if (mode) { callback = count; context = %s; }
    callback(context);
    return *job.sum;
}
"""
# Partitioning would follow each size exactly, and so see no write of uncertain extent.
OVERRUN = """#include <string.h>
static int total;
struct slot { char name[8]; int *counter; };
int rename_it(int is_long) {
    struct slot slot = {"", &total};
    memset(slot.name, 'x', is_long ? 12 : 4);
    return *slot.counter;
}
"""
BYTE_COPY = """
static int one = 1, zero;
struct slot { int tag; int *divisor; };
int share(unsigned count) {
    struct slot slot = {0, &one}, other = {0, &zero};
    for (unsigned i = 0; i < count % 17; i++) ((char *)&slot)[i] = ((char *)&other)[i];
    return 100 / *slot.divisor;
}
"""


def open_checks(write, source, effort="normal"):
    write({"a.c": source})
    report = chukji.check(["a.c"], library=True, no_cache=True, effort=effort)
    return {(check.line, check.kind) for check in report.checks if check.is_open}


@pytest.mark.parametrize("effort", ["low", "normal", "high"])
@pytest.mark.parametrize("contexts", [("&job", "seen"), ("seen", "&job")], ids=["right", "swapped"])
def test_callbacks_that_may_get_another_context_cost_one_alarm(write, contexts, effort):
    assert open_checks(write, CALLBACKS % contexts, effort) == {(12, "invalid-call")}


@pytest.mark.parametrize("effort", ["low", "normal", "high"])
def test_a_sharper_pass_keeps_the_alarm_of_an_overrun(write, effort):
    assert open_checks(write, OVERRUN, effort) == {(6, "out-of-bounds")}


def test_a_pointer_that_is_copied_byte_by_byte_is_followed(write):
    assert (7, "division-by-zero") in open_checks(write, BYTE_COPY)


def test_a_context_is_judged_by_its_places_inside_the_object(write):
    source = CALLBACKS.replace("seen[2] = {0, 0}", "seen[4] = {0}") % ("&job", "seen + mode")
    assert {line for line, _ in open_checks(write, source, "low")} == {5, 12}


def test_the_message_says_what_was_dropped_though_the_write_may_also_leave_the_object(write):
    write({"a.c": OVERRUN.replace("is_long ? 12 : 4", "is_long & 63")})
    report = chukji.check(["a.c"], library=True, no_cache=True)
    assert [check.message for check in report.checks if check.is_open] == [
        "the write may run into the pointer at offset 8 of slot"
    ]
