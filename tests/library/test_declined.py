"""What cannot be modelled is named, and a function that only shares a standard name is not taken for it."""

import pytest

import chukji


@pytest.mark.parametrize(
    ("source", "options", "named"),
    [
        (
            "#include <signal.h>\nvoid h(int n) {} int main(void) { signal(SIGINT, h); }",
            {},
            "a signal handler",
        ),
        (
            "int pthread_create(void *, void *, void *(*)(void *), void *); void *t(void *p) { return p; }\n"
            "int main(void) { long id; pthread_create(&id, 0, t, 0); }",
            {},
            "a thread (pthread_create)",
        ),
        (
            "#include <stdlib.h>\nvoid *p; void isr(void) { p = malloc(1); } int main(void) {}",
            {"interrupts": ["isr"]},
            "the heap in the interrupt handler isr",
        ),
    ],
)
def test_it_is_named(write, source, options, named):
    write({"a.c": source})
    (obstacle,) = chukji.check(["a.c"], **options).obstacles
    assert named in obstacle


def test_ignoring_a_signal_is_modelled(write):
    write({"a.c": "#include <signal.h>\nint main(void) { signal(SIGINT, SIG_IGN); return 3; }"})
    report = chukji.check(["a.c"])
    assert (report.obstacles, tuple(report.returns)) == ((), (3, 3))


def test_another_prototype_is_another_function(write):
    write({"a.c": "void write(int port, int value); int main(void) { write(1, 2); }"})
    assert any(text.startswith("write has no body") for text in chukji.check(["a.c"]).assumptions)


@pytest.mark.parametrize("call", ["read(1)", "fgetpos(1.0, 2)", "atexit()"])
def test_wrong_arguments_are_an_alarm(write, call):
    write({"a.c": f"int {call.split('(')[0]}(); int main(void) {{ {call}; }}"})
    assert [check.kind for check in chukji.check(["a.c"]).checks if check.is_open] == ["invalid-call"]
