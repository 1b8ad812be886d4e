"""Random writes, copies and merges of an object's contents, against plain lists of bits."""

import random

import pytest

from chukji.ir.types import IntType
from chukji.memory import integers
from chukji.memory.contents import ANY_BITS, merge_contents, uniform
from chukji.memory.objects import Landmarks
from chukji.memory.scalars import BLUR, JOIN, SMASH, WIDEN, WIDEN_FULLY
from chukji.memory.shapes import shape_of
from chukji.memory.values import UNINITIALIZED, Undefined

SIZE = 384

MARKS = Landmarks()
MARKS.note(7, 7)


class Pair:
    """Abstract contents, with some of the objects that they stand for. A bit is 0, 1 or `None`."""

    def __init__(self, source, big_endian):
        self.source, self.big_endian, self.history = source, big_endian, []
        start = source.choice((integers.ZERO, integers.ZERO, UNINITIALIZED, ANY_BITS))
        self.contents = uniform(start, integers.constant(SIZE // 8))
        choices = [0] if start is integers.ZERO else [None] if start is UNINITIALIZED else [0, 1]
        self.objects = [source.choices(choices, k=SIZE) for _ in range(3)]

    def places(self):
        source = self.source
        bits = source.choice((8, 8, 16, 32, 32, 64, 3, 11))
        type = IntType(bits, source.random() < 0.5, 8, 1)
        step = source.choice((8, 16, 24, 32, 64, 96, -(-bits // 8) * 8, -(-bits // 8) * 8))
        grain = 1 if bits % 8 else source.choice((8, bits))
        low = source.choice((0, 0, source.randrange(0, SIZE - bits + 1, grain)))
        every = range(low, SIZE - bits + 1, step)
        return type, every[: source.choice((1, 1, 2, 3, 100, 100))]

    def write(self):
        source, (type, places) = self.source, self.places()
        numbers = [type.wrap(source.choice((0, 1, 2, -1, 256, source.getrandbits(64)))) for _ in range(2)]
        numbers = numbers[: source.randint(1, 2)]
        value, shape = (
            integers.constant(numbers[0]).join(integers.constant(numbers[-1])),
            shape_of(type, self.big_endian),
        )
        strong = places.step >= type.bits and source.random() < 0.5
        self.history.append(("strong" if strong else "weak", type.bits, type.signed, places, value))
        if strong:
            for place in places:
                self.contents.write(place, shape, value)
        else:
            self.contents.write_any(places[0], places[-1], places.step, shape, value)
        for bits in self.objects:
            for place in places if strong else [source.choice(places)]:
                number = source.choice(numbers)
                bits[place : place + type.bits] = self.ordered([number >> n & 1 for n in range(type.bits)])

    def copy_within(self):
        size = 8 * self.source.randint(1, 24)
        start, to = (self.source.randrange(0, SIZE - size + 1, 8) for _ in range(2))
        self.history.append(("copy", start, to, size))
        self.contents.paste(to, size, self.contents.extract(start, size))
        for bits in self.objects:
            bits[to : to + size] = bits[start : start + size]

    def merge(self, other):
        level = self.source.choice((JOIN, JOIN, JOIN, WIDEN, WIDEN_FULLY, SMASH, BLUR))
        self.history.append(("merge", level, other.history))
        self.contents = merge_contents(self.contents, other.contents, level, MARKS).copy()
        self.objects += other.objects

    def ordered(self, bits):
        return bits[::-1] if self.big_endian else bits

    def check(self):
        type, places = self.places()
        value = self.contents.read_any(places[0], places[-1], places.step, shape_of(type, self.big_endian))
        defined = value.value if isinstance(value, Undefined) else value
        for bits in self.objects:
            for place in places:
                cell = self.ordered(bits[place : place + type.bits])
                if None in cell:
                    assert isinstance(value, Undefined), (self.history, type.bits, places)
                else:
                    number = type.wrap(sum(bit << n for n, bit in enumerate(cell)))
                    assert defined is not None and defined.contains(number), (
                        self.history,
                        type.bits,
                        places,
                        place,
                        value,
                    )


def evolved(source, big_endian, depth):
    pair = Pair(source, big_endian)
    for _ in range(source.randint(1, 4)):
        kind = source.random()
        if kind < 0.3 and depth:
            pair.merge(evolved(source, big_endian, depth - 1))
        elif kind < 0.45:
            pair.copy_within()
        else:
            pair.write()
        for _ in range(3):
            pair.check()
    return pair


@pytest.mark.parametrize("big_endian", [False, True])
def test_every_read_contains_the_bits(big_endian):
    for seed in range(600):
        evolved(random.Random(seed), big_endian, 2)
