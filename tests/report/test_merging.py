import pytest

from chukji.ir.results import CheckResult, Point, Report
from chukji.ir.source import Location
from chukji.report.merging import merge


def report(*statuses, **fields):
    return Report(tuple(CheckResult("shift", status, "a.c", 1, 1, "f", **fields) for status in statuses))


@pytest.mark.parametrize(
    ("one", "other", "both"),
    [
        ("proved", "proved", "proved"),
        ("proved", "unreachable", "proved"),
        ("proved", "alarm", "alarm"),
        ("proved", "error", "alarm"),
        ("unreachable", "unreachable", "unreachable"),
        ("unreachable", "alarm", "alarm"),
        ("unreachable", "error", "error"),
        ("alarm", "error", "alarm"),
        ("error", "error", "error"),
    ],
)
def test_a_status_covers_both_programs(one, other, both):
    for pair in ((one, other), (other, one)):
        assert [check.status for check in merge([report(status) for status in pair]).checks] == [both]


def test_checks_of_one_macro_stay_apart():
    merged = merge([report("proved", "alarm"), report("proved", "proved")])
    assert [check.status for check in merged.checks] == ["proved", "alarm"]


def test_a_condition_that_holds_in_only_one_program_is_dropped():
    merged = merge([report("alarm", condition="n > 31"), report("alarm", witness={"n": "-1"})])
    assert (merged.checks[0].condition, merged.checks[0].witness) == (None, {"n": "-1"})


def test_one_incomplete_program_makes_the_whole_incomplete():
    assert merge([report("proved"), Report((), obstacles=("a thread",))]).exit_status == 3


def test_values_cover_both_programs():
    one = Point("a.c", 1, 1, "f", True, {"n": "1", "m": "2"}, ("n < m",))
    other = Point("a.c", 1, 1, "f", True, {"n": "5"})
    (point,) = merge([Report((), points=(one,)), Report((), points=(other,))]).points
    assert (point.values, point.relations) == ({"n": "1 or 5"}, ())


def test_a_statement_is_counted_once_and_reached_if_any_program_reaches_it():
    first, second, third = (Location("a.c", line, 1) for line in (1, 2, 3))
    one = Report((), coverage={first: True, second: False})
    other = Report((), coverage={first: False, second: False, third: True})
    assert merge([one, other]).statements == (2, 3)


def test_checks_that_cannot_be_paired_are_not_called_certain_to_fail():
    merged = merge([report("proved", "error"), report("proved")])
    assert [check.status for check in merged.checks] == ["proved", "alarm"]
