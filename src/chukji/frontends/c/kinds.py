"""libclang's numbers for the kinds of node and the operators."""

from typing import Final

UNION_DECLARATION: Final = 3
ENUMERATOR: Final = 7
FUNCTION: Final = 8
VARIABLE: Final = 9
PARAMETER: Final = 10
TYPEDEF: Final = 20

FIRST_EXPRESSION: Final = 100
NAME: Final = 101
MEMBER: Final = 102
CALL: Final = 103
INTEGER: Final = 106
FLOATING: Final = 107
IMAGINARY: Final = 108
STRING: Final = 109
CHARACTER: Final = 110
PARENTHESES: Final = 111
UNARY: Final = 112
SUBSCRIPT: Final = 113
BINARY: Final = 114
COMPOUND_ASSIGNMENT: Final = 115
CONDITIONAL: Final = 116
CAST: Final = 117
COMPOUND_LITERAL: Final = 118
INITIALIZER_LIST: Final = 119
LABEL_ADDRESS: Final = 120
STATEMENT_EXPRESSION: Final = 121
GENERIC: Final = 122
BOOLEAN: Final = 130
NULLPTR: Final = 131
SIZEOF: Final = 136

FIRST_STATEMENT: Final = 200
LABEL: Final = 201
COMPOUND: Final = 202
CASE: Final = 203
DEFAULT: Final = 204
IF: Final = 205
SWITCH: Final = 206
DO: Final = 208
FOR: Final = 209
GOTO: Final = 210
COMPUTED_GOTO: Final = 211
CONTINUE: Final = 212
BREAK: Final = 213
RETURN: Final = 214
ASSEMBLY: Final = 215
EMPTY: Final = 230
DECLARATIONS: Final = 231
AFTER_STATEMENTS: Final = 350

#: What libclang calls unexposed has this number plus Clang's own class.
UNEXPOSED: Final = 1000
VA_ARG: Final = 1003
TYPE_TRAIT: Final = 1006
SOURCE_POSITION: Final = 1011
FUNCTION_NAME: Final = 1018
OFFSETOF: Final = 1027
TEMPORARY: Final = 1049
WITH_TEMPORARIES: Final = 1061
DESIGNATED: Final = 1069
CHOICE: Final = 1078
CONVERSION: Final = 1080
ATOMIC: Final = 1121
ELVIS: Final = 1130
ATTRIBUTED: Final = 1131

POST_INCREMENT: Final = 1
POST_DECREMENT: Final = 2
PRE_INCREMENT: Final = 3
PRE_DECREMENT: Final = 4
ADDRESS_OF: Final = 5
DEREFERENCE: Final = 6
PLUS: Final = 7
MINUS: Final = 8
NOT: Final = 10
REAL_PART: Final = 11
IMAGINARY_PART: Final = 12
EXTENSION: Final = 13

FIRST_COMPARISON: Final = 11
NOT_EQUAL: Final = 16
AND: Final = 20
OR: Final = 21
ASSIGN: Final = 22
COMMA: Final = 33
#: By a binary operator's number; a compound assignment has the operator that it applies.
OPERATORS: Final = (
    *("", "", "", "*", "/", "%", "+", "-", "<<", ">>", "", "<", ">", "<=", ">=", "==", "!="),
    *("&", "^", "|", "&&", "||", "=", "*", "/", "%", "+", "-", "<<", ">>", "&", "^", "|", ","),
)

EXTERN_STORAGE: Final = 2
STATIC_STORAGE: Final = 3
EXTERNAL_LINKAGE: Final = 4
