"""The binding of libclang's C interface."""

from __future__ import annotations

import os
import sys
from ctypes import (
    CDLL,
    CFUNCTYPE,
    Structure,
    byref,
    c_char_p,
    c_double,
    c_int,
    c_longlong,
    c_size_t,
    c_uint,
    c_ulong,
    c_ulonglong,
    py_object,
    string_at,
)
from importlib.machinery import PathFinder
from typing import Any, Final

from chukji.errors import IncompleteError

#: `internals` knows the layout of this version's syntax trees.
_VERSION: Final = "version 22."
_CONTINUE: Final = 1
_INTEGER_RESULT: Final = 1
_FLOAT_RESULT: Final = 2
_SUPPRESS_INITIALIZERS: Final = 6
_TERSE_OUTPUT: Final = 17

_Handle = c_size_t


class Cursor(Structure):
    _fields_ = (("kind", c_int), ("extra", c_int), ("first", _Handle), ("second", _Handle), ("unit", _Handle))


class TypeHandle(Structure):
    _fields_ = (("kind", c_int), ("address", _Handle), ("unit", _Handle))


class _Location(Structure):
    _fields_ = (("sources", _Handle), ("options", _Handle), ("position", c_uint))


class _Range(Structure):
    _fields_ = (("sources", _Handle), ("options", _Handle), ("start", c_uint), ("end", c_uint))


class _String(Structure):
    _fields_ = (("data", _Handle), ("flags", c_uint))


class _Token(Structure):
    _fields_ = (("numbers", c_uint * 4), ("data", _Handle))


class _UnsavedFile(Structure):
    _fields_ = (("name", c_char_p), ("content", c_char_p), ("length", c_ulong))


def _native_folder() -> str:
    package = PathFinder.find_spec("clang")
    for folder in (package and package.submodule_search_locations) or ():
        if os.path.isdir(os.path.join(folder, "native", "resource")):
            return os.path.join(folder, "native")
    raise IncompleteError("the package libclang-ng is missing, or another `clang` package has replaced it")


_FOLDER: Final = _native_folder()
RESOURCES: Final = os.path.join(_FOLDER, "resource")
PATH: Final = os.path.join(_FOLDER, "libclang.dylib" if sys.platform == "darwin" else "libclang.so")
# Otherwise libclang parses on a thread of its own, with a small stack.
os.environ["LIBCLANG_NOTHREADS"] = "1"
library: Final = CDLL(PATH, os.RTLD_LAZY)


def _bind(name: str, result: Any, *parameters: Any) -> Any:
    function = library["clang_" + name]
    function.restype = result
    if parameters:
        function.argtypes = parameters
    return function


_c_string = _bind("getCString", c_char_p, _String)
_dispose_string = _bind("disposeString", None, _String)


def _text(string: _String) -> str:
    text = os.fsdecode(_c_string(string) or b"")
    _dispose_string(string)
    return text


if _VERSION not in _text(_bind("getClangVersion", _String)()):
    raise IncompleteError(f"{PATH} is not of {_VERSION}x: install the libclang-ng that chukji requires")

_Visitor = CFUNCTYPE(c_int, Cursor, Cursor, py_object)
_FieldVisitor = CFUNCTYPE(c_int, Cursor, py_object)
_InclusionVisitor = CFUNCTYPE(None, _Handle, _Handle, c_uint, py_object)

_create_index = _bind("createIndex", _Handle, c_int, c_int)
_parse = _bind("parseTranslationUnit2", c_int)
dispose_unit: Final = _bind("disposeTranslationUnit", None, _Handle)
root: Final = _bind("getTranslationUnitCursor", Cursor, _Handle)
_inclusions = _bind("getInclusions", None, _Handle, _InclusionVisitor, py_object)
_file_name = _bind("getFileName", _String, _Handle)
_file_content = _bind("getFileContents", _Handle)

_diagnostic_count = _bind("getNumDiagnostics", c_uint, _Handle)
_diagnostic = _bind("getDiagnostic", _Handle, _Handle, c_uint)
_severity = _bind("getDiagnosticSeverity", c_int, _Handle)
_diagnostic_text = _bind("getDiagnosticSpelling", _String, _Handle)
_diagnostic_location = _bind("getDiagnosticLocation", _Location, _Handle)

_visit_children = _bind("visitChildren", c_uint, Cursor, _Visitor, py_object)
_spelling = _bind("getCursorSpelling", _String, Cursor)
_location = _bind("getCursorLocation", _Location, Cursor)
_extent = _bind("getCursorExtent", _Range, Cursor)
_file_location = _bind("getFileLocation", None)
_is_in_system_header = _bind("Location_isInSystemHeader", c_int, _Location)
_tokenize = _bind("tokenize", None)
_token_spelling = _bind("getTokenSpelling", _String, _Handle, _Token)
_dispose_tokens = _bind("disposeTokens", None, _Handle, _Handle, c_uint)
_parameter_count = _bind("Cursor_getNumArguments", c_int, Cursor)
_parameter = _bind("Cursor_getArgument", Cursor, Cursor, c_uint)
referenced: Final = _bind("getCursorReferenced", Cursor, Cursor)
is_definition: Final = _bind("isCursorDefinition", c_uint, Cursor)
is_inline: Final = _bind("Cursor_isFunctionInlined", c_uint, Cursor)
linkage: Final = _bind("getCursorLinkage", c_int, Cursor)
storage_class: Final = _bind("Cursor_getStorageClass", c_int, Cursor)
has_attributes: Final = _bind("Cursor_hasAttrs", c_uint, Cursor)
initializer: Final = _bind("Cursor_getVarDeclInitializer", Cursor, Cursor)
binary_operator: Final = _bind("getCursorBinaryOperatorKind", c_int, Cursor)
unary_operator: Final = _bind("getCursorUnaryOperatorKind", c_int, Cursor)
enumerator_value: Final = _bind("getEnumConstantDeclValue", c_longlong, Cursor)

_printing_policy = _bind("getCursorPrintingPolicy", _Handle, Cursor)
_set_policy = _bind("PrintingPolicy_setProperty", None, _Handle, c_int, c_uint)
_dispose_policy = _bind("PrintingPolicy_dispose", None, _Handle)
_pretty_printed = _bind("getCursorPrettyPrinted", _String, Cursor, _Handle)

_evaluate = _bind("Cursor_Evaluate", _Handle, Cursor)
_result_kind = _bind("EvalResult_getKind", c_int, _Handle)
_result_integer = _bind("EvalResult_getAsUnsigned", c_ulonglong, _Handle)
_result_float = _bind("EvalResult_getAsDouble", c_double, _Handle)
_dispose_result = _bind("EvalResult_dispose", None, _Handle)

type_of: Final = _bind("getCursorType", TypeHandle, Cursor)
canonical_type: Final = _bind("getCanonicalType", TypeHandle, TypeHandle)
_type_spelling = _bind("getTypeSpelling", _String, TypeHandle)
size_of: Final = _bind("Type_getSizeOf", c_longlong, TypeHandle)
align_of: Final = _bind("Type_getAlignOf", c_longlong, TypeHandle)
pointee: Final = _bind("getPointeeType", TypeHandle, TypeHandle)
element: Final = _bind("getElementType", TypeHandle, TypeHandle)
length: Final = _bind("getNumElements", c_longlong, TypeHandle)
atomic_value: Final = _bind("Type_getValueType", TypeHandle, TypeHandle)
result_type: Final = _bind("getResultType", TypeHandle, TypeHandle)
parameter_count: Final = _bind("getNumArgTypes", c_int, TypeHandle)
parameter_type: Final = _bind("getArgType", TypeHandle, TypeHandle, c_uint)
is_variadic: Final = _bind("isFunctionTypeVariadic", c_uint, TypeHandle)
type_declaration: Final = _bind("getTypeDeclaration", Cursor, TypeHandle)
enum_integer_type: Final = _bind("getEnumDeclIntegerType", TypeHandle, Cursor)
_visit_fields = _bind("Type_visitFields", c_uint, TypeHandle, _FieldVisitor, py_object)
field_offset: Final = _bind("Cursor_getOffsetOfField", c_longlong, Cursor)
field_width: Final = _bind("getFieldDeclBitWidth", c_int, Cursor)

_assembly_template = _bind("Cursor_getGCCAssemblyTemplate", _String, Cursor)
assembly_jumps: Final = _bind("Cursor_isGCCAssemblyHasGoto", c_uint, Cursor)
assembly_output_count: Final = _bind("Cursor_getGCCAssemblyNumOutputs", c_uint, Cursor)
_assembly_clobber_count = _bind("Cursor_getGCCAssemblyNumClobbers", c_uint, Cursor)
_assembly_clobber = _bind("Cursor_getGCCAssemblyClobber", _String, Cursor, c_uint)


# ctypes swallows an exception in a callback, so these only collect.
def _collect_child(cursor: Cursor, _parent: Cursor, found: list[Cursor]) -> int:
    found.append(cursor)
    return _CONTINUE


def _collect_field(cursor: Cursor, found: list[Cursor]) -> int:
    found.append(cursor)
    return _CONTINUE


def _collect_file(file: int, _stack: int, _depth: int, found: list[int]) -> None:
    found.append(file)


_child_collector = _Visitor(_collect_child)
_field_collector = _FieldVisitor(_collect_field)
_file_collector = _InclusionVisitor(_collect_file)
_index = _Handle(_create_index(0, 0))


def parse(path: str, arguments: list[str], contents: dict[str, bytes]) -> int:
    """A translation unit, or 0 if the arguments are refused. `contents` stand in for those files."""
    words = (c_char_p * len(arguments))(*map(os.fsencode, arguments))
    unsaved = (_UnsavedFile * len(contents))(
        *(_UnsavedFile(os.fsencode(name), code, len(code)) for name, code in contents.items())
    )
    unit = _Handle()
    failure = _parse(_index, os.fsencode(path), words, len(words), unsaved, len(unsaved), 0, byref(unit))
    if failure == 2:
        raise IncompleteError(f"internal fault: libclang crashed while reading {path}")
    return unit.value


def diagnostics(unit: int) -> list[tuple[int, str, int, int]]:
    """Each has a severity, a message, a file (or 0) and an offset."""
    handles = [_diagnostic(unit, index) for index in range(_diagnostic_count(unit))]
    return [(_severity(d), _text(_diagnostic_text(d)), *_position(_diagnostic_location(d))) for d in handles]


def triple(unit: int) -> str:
    target = _bind("getTranslationUnitTargetInfo", _Handle, _Handle)(unit)
    text = _text(_bind("TargetInfo_getTriple", _String, _Handle)(target))
    _bind("TargetInfo_dispose", None, _Handle)(target)
    return text


def files(unit: int) -> list[int]:
    found: list[int] = []
    _inclusions(unit, _file_collector, found)
    return list(dict.fromkeys(found))


def file_name(file: int) -> str:
    return _text(_file_name(file))


def file_content(unit: int, file: int) -> bytes:
    size = c_size_t()
    start = _file_content(_Handle(unit), _Handle(file), byref(size))
    return string_at(start, size.value) if start else b""


def children(cursor: Cursor) -> list[Cursor]:
    found: list[Cursor] = []
    _visit_children(cursor, _child_collector, found)
    return found


def parameters(function: Cursor) -> list[Cursor]:
    return [_parameter(function, index) for index in range(_parameter_count(function))]


def fields(record: TypeHandle) -> list[Cursor]:
    found: list[Cursor] = []
    _visit_fields(record, _field_collector, found)
    return found


def spelling(cursor: Cursor) -> str:
    return _text(_spelling(cursor))


def type_spelling(type: TypeHandle) -> str:
    return _text(_type_spelling(type))


def _position(location: _Location) -> tuple[int, int]:
    file, offset = _Handle(), c_uint()
    _file_location(location, byref(file), None, None, byref(offset))
    return file.value, offset.value


def position(cursor: Cursor) -> tuple[int, int]:
    """The file and offset of a declaration's name."""
    return _position(_location(cursor))


def extent(cursor: Cursor) -> tuple[int, int, int]:
    """A file and two offsets. What a macro's body gives is placed where the macro is used."""
    span = _extent(cursor)
    file, start = _position(_Location(span.sources, span.options, span.start))
    last_file, end = _position(_Location(span.sources, span.options, span.end))
    return file, start, end if last_file == file else start


def is_in_system_header(cursor: Cursor) -> bool:
    return bool(_is_in_system_header(_location(cursor)))


def first_token(cursor: Cursor) -> str:
    """As it is spelt, even inside a macro."""
    span = _extent(cursor)
    span.end = span.start
    tokens, count = _Handle(), c_uint()
    _tokenize(_Handle(cursor.unit), span, byref(tokens), byref(count))
    if not count.value:
        return ""
    text = _text(_token_spelling(cursor.unit, _Token.from_address(tokens.value)))
    _dispose_tokens(cursor.unit, tokens, count)
    return text


def declaration_text(cursor: Cursor) -> str:
    """With macros expanded, and without a body or an initializer."""
    policy = _printing_policy(cursor)
    _set_policy(policy, _TERSE_OUTPUT, 1)
    _set_policy(policy, _SUPPRESS_INITIALIZERS, 1)
    text = _text(_pretty_printed(cursor, policy))
    _dispose_policy(policy)
    return text


def evaluate(cursor: Cursor) -> int | float | None:
    """An integer comes modulo 2**64, and a float rounded to a double. Side effects are dropped."""
    result = _evaluate(cursor)
    if not result:
        return None
    kind = _result_kind(result)
    value: int | float | None = None
    if kind == _INTEGER_RESULT:
        value = _result_integer(result)
    elif kind == _FLOAT_RESULT:
        value = _result_float(result)
    _dispose_result(result)
    return value


def assembly_template(cursor: Cursor) -> str:
    return _text(_assembly_template(cursor))


def assembly_clobbers(cursor: Cursor) -> list[str]:
    return [_text(_assembly_clobber(cursor, index)) for index in range(_assembly_clobber_count(cursor))]
