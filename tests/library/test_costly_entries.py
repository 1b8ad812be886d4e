"""A later pass that does not repeat an entry must still count what that entry does."""

import pytest

import chukji
from chukji.analysis import library_calls

SOURCE = """#include <stdlib.h>
static int *kept, divisor = 1;
void keep(void) { if (!kept) kept = calloc(1, sizeof *kept); }
int peek(void) { return kept ? *kept : 0; }
int share(void) { return 100 / divisor; }
void drop(int n) {
    for (int i = 0; i < n; i++) for (int j = 0; j < i; j++) for (int k = 0; k < j; k++) divisor = k & 1;
    free(kept);
}
"""


@pytest.mark.parametrize("given_up", [False, True])
def test_its_effects_are_kept(write, monkeypatch, given_up):
    analyse = library_calls._analyse

    def costly(run, key, state):
        if key == "drop" and run.image.entry_calls:
            assert given_up
            run._give_up_at = run.poll_at = 0
        call = analyse(run, key, state)
        if key == "drop" and not given_up:
            call.work = 10**9
        return call

    monkeypatch.setattr(library_calls, "_analyse", costly)
    write({"a.c": SOURCE})
    report = chukji.check(["a.c"], library=True, no_cache=True)
    found = {(check.line, check.kind) for check in report.checks if check.is_open}
    assert found == {(4, "dangling-pointer"), (5, "division-by-zero"), (8, "invalid-free")}
