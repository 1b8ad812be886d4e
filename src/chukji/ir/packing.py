"""A program as bytes, for the cache and for other machines. Unpacking can build nothing but IR.

The bytes depend on the program alone, so their digest can stand for it. Nodes are taken attribute by
attribute, so that none can be overlooked, and what the program shares stays shared.
"""

from __future__ import annotations

import json
import struct
from fractions import Fraction
from typing import Any, Final, final

from chukji.ir import checks, program, types
from chukji.ir import expressions as e
from chukji.ir import instructions as i
from chukji.ir.source import NOWHERE, Location
from chukji.ir.types import INTEGER, REAL, VOID
from chukji.stack import with_big_stack

_POINTER: Final = types.PointerType(0, 1, VOID)
_SIGNATURE: Final = types.FunctionType(VOID, None, False)
_VARIABLE: Final = e.Variable("", VOID, NOWHERE)
_VALUE: Final = e.Read(_VARIABLE)
_CHECK: Final = checks.Check("", NOWHERE, "")
_TARGET: Final = ("", False, INTEGER, INTEGER, INTEGER, INTEGER, INTEGER, REAL, _POINTER)

#: A compiled class cannot be made without its constructor. So each object is made from these
#: arguments, and then has all of its attributes replaced.
BLANKS: Final[dict[type, tuple[object, ...]]] = {
    types.VoidType: (),
    types.IntType: (0, False, 0, 1),
    types.FloatType: (0, 0, 1),
    types.PointerType: (0, 1, VOID),
    types.ArrayType: (VOID, None),
    types.Field: ("", 0, VOID),
    types.RecordType: ("", 0, 1, [], False),
    types.FunctionType: (VOID, None, False),
    types.Target: _TARGET,
    checks.Check: ("", NOWHERE, ""),
    e.Variable: ("", VOID, NOWHERE),
    e.Constant: (0, VOID),
    e.FloatConstant: (0.0, VOID),
    e.Bytes: (b"", VOID),
    e.Read: (_VARIABLE,),
    e.Load: (_VALUE, VOID),
    e.Address: (_VARIABLE, _POINTER),
    e.FunctionAddress: ("", _POINTER),
    e.Offset: (_VALUE, _VALUE, 0, VOID),
    e.Distance: (_VALUE, _VALUE, 0, INTEGER),
    e.Binary: ("", _VALUE, _VALUE, VOID),
    e.Compare: ("", _VALUE, _VALUE, INTEGER),
    e.Cast: (_VALUE, VOID),
    i.Statement: (NOWHERE,),
    i.Assign: (_VARIABLE, _VALUE),
    i.Store: (_VALUE, _VALUE),
    i.Input: (_VARIABLE, "", NOWHERE),
    i.Declare: (_VARIABLE,),
    i.Release: (_VARIABLE,),
    i.Call: (None, _VALUE, [], _SIGNATURE, NOWHERE),
    i.SetJump: (_VARIABLE, _VALUE, 0),
    i.Assume: (_VALUE,),
    i.Assumption: ("",),
    i.Unsupported: ("", NOWHERE),
    i.CheckTrue: (_VALUE, _CHECK),
    i.CheckRange: (_VALUE, 0, 0, _CHECK),
    i.CheckOverflow: (e.Binary("", _VALUE, _VALUE, VOID), _CHECK),
    i.CheckFinite: (_VALUE, _CHECK),
    i.CheckInitialized: (_VALUE, _CHECK),
    i.CheckAccess: (_VALUE, 0, None, None, None),
    i.CheckSameObject: (_VALUE, _VALUE, _CHECK),
    i.Jump: ([],),
    i.Branch: (_VALUE, 0, 0),
    i.Switch: (_VALUE, [], 0),
    i.Resume: (0, []),
    i.Return: (None,),
    program.Block: ([], i.Return(None)),
    program.Function: ("", _SIGNATURE, NOWHERE),
    program.Program: (types.Target(*_TARGET),),
}


@final
class _Kind:
    def __init__(self, number: int, make: Any) -> None:
        self.number = number
        self.make = make
        self.blank = BLANKS[make]
        self.attributes: list[str] = sorted(make(*self.blank).__getstate__() or ())


_KINDS: Final = [_Kind(number, make) for number, make in enumerate(BLANKS)]
_KIND_OF: Final[dict[object, _Kind]] = {kind.make: kind for kind in _KINDS}
#: Every program shares these, which are compared by identity.
_UNIQUE: Final[list[object]] = [None, False, True, VOID, INTEGER, REAL]

# Each value starts with a code, whose two low bits say what the rest of it is.
_SMALL_INTEGER: Final = 0
_SEEN: Final = 1
_NODE: Final = 2
_FORM: Final = 3
_SMALL: Final = 1 << 29
# The forms of the values that are no nodes.
_TEXT: Final = 0
_LOCATION: Final = 1
_LIST: Final = 2
_TUPLE: Final = 3
_SCOPE: Final = 4
_DICTIONARY: Final = 5
_LARGE_INTEGER: Final = 6
_FLOAT: Final = 7
_FRACTION: Final = 8
_BYTES: Final = 9


def pack(whole: program.Program) -> bytes:
    packer = _Packer()
    with_big_stack(lambda: packer.add(whole))
    return json.dumps(packer.texts).encode() + b"\n" + struct.pack(f"<{len(packer.codes)}i", *packer.codes)


def unpack(data: bytes) -> program.Program:
    texts, _, codes = data.partition(b"\n")
    unpacker = _Unpacker(json.loads(texts), struct.unpack(f"<{len(codes) // 4}i", codes))
    whole: program.Program = with_big_stack(unpacker.take)
    return whole


@final
class _Packer:
    def __init__(self) -> None:
        self.codes: list[object] = []
        self.texts: list[str] = []
        #: The code that refers to each node, string and scope so far.
        self._seen: dict[object, object] = {}
        for value in _UNIQUE:
            self._remember(value)

    def add(self, value: Any) -> None:
        if isinstance(value, int) and not isinstance(value, bool):
            self._integer(value)
        elif isinstance(value, str):
            self._string(value)
        elif isinstance(value, tuple):
            self._tuple(value)
        elif isinstance(value, list):
            self._items(_LIST, value)
        elif (kind := _KIND_OF.get(type(value))) is None:
            self._other(value)
        elif not self._refer_to(value):
            self.codes.append(4 * kind.number + _NODE)
            self._remember(value)
            for name in kind.attributes:
                self.add(getattr(value, name))

    def _other(self, value: object) -> None:
        if value is None or isinstance(value, bool):
            self._refer_to(value)
        elif isinstance(value, float):
            self._spelt(_FLOAT, struct.pack("<d", value).hex())
        elif isinstance(value, Fraction):
            self._items(_FRACTION, [value.numerator, value.denominator])
        elif isinstance(value, bytes):
            self._spelt(_BYTES, value.hex())
        elif isinstance(value, dict):
            self._items(_DICTIONARY, list(value.items()))
        else:
            raise TypeError(f"{type(value).__name__} is not part of a program")

    def _integer(self, value: int) -> None:
        if -_SMALL <= value < _SMALL:
            self.codes.append(4 * value + _SMALL_INTEGER)
        else:
            self._spelt(_LARGE_INTEGER, hex(value))

    def _string(self, value: str) -> None:
        if not self._refer_to(value):
            self._spelt(_TEXT, value)
            self._remember(value)

    def _tuple(self, value: tuple[Any, ...]) -> None:
        if type(value) is Location:
            self.codes.append(4 * _LOCATION + _FORM)
            self._string(value[0])
            self.codes.append(value[1])
            self.codes.append(value[2])
            self.codes.append(value[3])
        elif not (value and isinstance(value[0], e.Variable)):
            self._items(_TUPLE, list(value))
        elif not self._refer_to(value):
            self._items(_SCOPE, list(value))
            self._remember(value)

    def _items(self, form: int, items: list[Any]) -> None:
        self.codes.append(4 * form + _FORM)
        self.codes.append(len(items))
        for item in items:
            self.add(item)

    def _spelt(self, form: int, text: str) -> None:
        self.codes.append(4 * form + _FORM)
        self.texts.append(text)

    def _refer_to(self, value: object) -> bool:
        code = self._seen.get(value)
        if code is not None:
            self.codes.append(code)
        return code is not None

    def _remember(self, value: object) -> None:
        self._seen[value] = 4 * len(self._seen) + _SEEN


@final
class _Unpacker:
    def __init__(self, texts: list[str], codes: tuple[int, ...]) -> None:
        self._texts = iter(texts)
        self._codes = codes
        self._position = 0
        self._seen = list(_UNIQUE)

    def take(self) -> Any:
        code = self._code()
        sort, number = code & 3, code >> 2
        if sort == _SMALL_INTEGER:
            return number
        if sort == _SEEN:
            return self._seen[number]
        if sort == _FORM:
            return self._of_form(number)
        kind = _KINDS[number]
        node = self._remembered(kind.make(*kind.blank))
        for name in kind.attributes:
            setattr(node, name, self.take())
        return node

    def _of_form(self, form: int) -> object:
        if form == _LOCATION:
            return Location(self.take(), self._code(), self._code(), self._code())
        if form == _TEXT:
            return self._remembered(next(self._texts))
        if form == _LARGE_INTEGER:
            return int(next(self._texts), 16)
        if form == _FLOAT:
            return struct.unpack("<d", bytes.fromhex(next(self._texts)))[0]
        if form == _BYTES:
            return bytes.fromhex(next(self._texts))
        items = [self.take() for _ in range(self._code())]
        if form == _LIST:
            return items
        if form == _TUPLE:
            return tuple(items)
        if form == _SCOPE:
            return self._remembered(tuple(items))
        return dict(items) if form == _DICTIONARY else Fraction(*items)

    def _code(self) -> int:
        self._position += 1
        return self._codes[self._position - 1]

    def _remembered(self, value: object) -> object:
        self._seen.append(value)
        return value
