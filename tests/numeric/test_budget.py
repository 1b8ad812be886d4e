import os
from contextlib import suppress

import pytest

import chukji
from chukji.analysis.numeric import budget as budgets
from chukji.analysis.numeric.budget import Budget, OutOfBudget
from chukji.domains.work import WORK
from chukji.jobs import in_processes
from chukji.workers import Workers


@pytest.fixture(autouse=True)
def _any_work_is_worth_processes(monkeypatch):
    monkeypatch.setattr(budgets, "STEPS_WORTH_PROCESSES", 0)


@pytest.mark.parametrize("processes", [1, 2, 5])
@pytest.mark.parametrize(
    ("steps", "expected"),
    [(9, ""), (10, "a"), (45, "aA"), (50, "aAb"), (84, "aAbB"), (85, "aAbBc"), (90, "aAbBcC")],
)
def test_jobs_find_what_fits_the_budget_in_their_order(processes, steps, expected):
    budget, start, found = Budget(steps, processes=processes), WORK.steps, []

    def job(item):
        name, cost = item
        for finding in (name, name.upper()):
            WORK.steps += cost
            yield finding

    with suppress(OutOfBudget):
        for finding in budget.spread(job, [("a", 10), ("b", 30), ("c", 5)]):
            found.append(finding)
    assert "".join(found) == expected
    assert WORK.steps - start == min(90, steps + 1)


def test_a_worker_starts_no_workers():
    def processes(_):
        return {os.getpid(), *in_processes(2, lambda _: os.getpid(), range(2))}

    assert [len(each) for each in in_processes(2, processes, range(2))] == [1, 1]


PROGRAMS = {
    "conditions": """int table[8];
        int f(int a, int b) {
            int i = 0, r = 0;
            while (i < a) i += 2;
            if (i == a) r = 1 / (b - 1);
            if (b % 3 == 1) r = 1 / (a - 7);
            return r ^ table[b]; }""",
    "goals": """#include <assert.h>
        void f(int n) {
            int x = 0;
            while (x < n) x++;
            assert(x >= n); assert(x != 123456); assert(x != 654321); }""",
    "functions": """#include <assert.h>
        static void one(int n) {
            int i = 0, s = 0; while (i < n && i < 999) s += 2 * i++ + 1; assert(s == i * i); }
        static void two(int n) {
            int i = 0, s = 0; while (i < n && i < 999) s += 2 * i++; assert(s == i * i); }
        void f(int n) { void (*h)(int) = n & 1 ? one : two; h(n); }""",
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_refining_alarms_in_processes_gives_the_same_report(write, monkeypatch, name):
    def start(workers, count, start=Workers.start):
        counts.append(count)
        start(workers, count)

    counts = []
    monkeypatch.setattr(Workers, "start", start)
    write({"a.c": PROGRAMS[name]})
    one, three = (chukji.check("a.c", entry="f", jobs=jobs, no_cache=True) for jobs in (1, 3))
    assert one == three and counts
    if name == "conditions":
        assert sum(check.condition is not None for check in one.checks) >= 3
    else:
        assert {"proved", "alarm"} == {check.status for check in one.checks if check.kind == "assertion"}
