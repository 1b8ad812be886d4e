import sys

import pytest

from chukji.stack import with_big_stack


def depth(levels):
    return levels and 1 + depth(levels - 1)


def test_deep_recursion_works_and_the_limit_comes_back():
    limit = sys.getrecursionlimit()
    assert with_big_stack(lambda: with_big_stack(lambda: depth(100_000))) == 100_000
    assert sys.getrecursionlimit() == limit


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        with_big_stack(lambda: 1 // 0)
