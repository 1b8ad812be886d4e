"""A program as bytes, for the cache and for other machines. Unpacking can build nothing but IR."""

from __future__ import annotations

import io
import pickle
from fractions import Fraction
from typing import Any, Final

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
#: These are compared by identity.
_UNIQUE: Final = {"VOID": VOID, "INTEGER": INTEGER, "REAL": REAL}
_UNIQUE_NAMES: Final[dict[object, str]] = {value: name for name, value in _UNIQUE.items()}
_ALLOWED: Final = {**{kind.__name__: kind for kind in (*BLANKS, Location, Fraction)}, **_UNIQUE}


def pack(whole: program.Program) -> bytes:
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, protocol=5)
    pickler.dispatch_table = dict.fromkeys(BLANKS, _reduced)
    with_big_stack(lambda: pickler.dump(whole))
    return stream.getvalue()


def unpack(data: bytes) -> program.Program:
    whole: program.Program = _Unpickler(io.BytesIO(data)).load()
    return whole


def _reduced(node: Any) -> Any:
    return _UNIQUE_NAMES.get(node) or (type(node), BLANKS[type(node)], node.__getstate__())


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if name not in _ALLOWED:
            raise pickle.UnpicklingError(f"{module}.{name} is not part of a program")
        return _ALLOWED[name]
