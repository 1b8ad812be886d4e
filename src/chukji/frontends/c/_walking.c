/* The functions of walking.py, without the cost of ctypes. The two must give the same results. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <dlfcn.h>
#include <stdint.h>

typedef struct { int kind, extra; uintptr_t first, second, unit; } Cursor;
typedef struct { int kind; uintptr_t address, unit; } Type;
typedef struct { uintptr_t sources, options; unsigned position; } Location;
typedef struct { uintptr_t sources, options; unsigned start, end; } Range;
typedef struct { Cursor *items; size_t count, room; int is_short; } Queue;

/* As in kinds.py. */
enum {
    FUNCTION = 8, VARIABLE = 9, PARAMETER = 10, TYPEDEF = 20, FIRST_EXPRESSION = 100, NAME = 101, MEMBER = 102,
    INTEGER = 106, CHARACTER = 110, UNARY = 112, BINARY = 114, COMPOUND_ASSIGNMENT = 115,
    FIRST_STATEMENT = 200, AFTER_STATEMENTS = 350, UNEXPOSED = 1000, EXTERN_STORAGE = 2
};
enum { BREAK, CONTINUE };

#define LIBCLANG(F) \
    F(unsigned, visitChildren, Cursor, int (*)(Cursor, Cursor, void *), void *) \
    F(Cursor, getTranslationUnitCursor, uintptr_t) \
    F(Type, getCursorType, Cursor) \
    F(int, getCursorBinaryOperatorKind, Cursor) \
    F(int, getCursorUnaryOperatorKind, Cursor) \
    F(Cursor, Cursor_getVarDeclInitializer, Cursor) \
    F(void *, Cursor_Evaluate, Cursor) \
    F(unsigned long long, EvalResult_getAsUnsigned, void *) \
    F(void, EvalResult_dispose, void *) \
    F(Range, getCursorExtent, Cursor) \
    F(Location, getCursorLocation, Cursor) \
    F(void, getFileLocation, Location, uintptr_t *, unsigned *, unsigned *, unsigned *) \
    F(int, Location_isInSystemHeader, Location) \
    F(unsigned, isCursorDefinition, Cursor) \
    F(int, Cursor_getStorageClass, Cursor) \
    F(unsigned, Cursor_hasAttrs, Cursor)
#define DECLARE(result, name, ...) static result (*name)(__VA_ARGS__);
LIBCLANG(DECLARE)

static PyObject *bind_library(PyObject *module, PyObject *handle)
{
    void *library = PyLong_AsVoidPtr(handle);
#define FIND(result, name, ...) \
    if (!(*(void **)&name = dlsym(library, "clang_" #name))) \
        return PyErr_Format(PyExc_ImportError, "libclang has no clang_" #name);
    LIBCLANG(FIND)
    Py_RETURN_NONE;
}

static int push(Queue *queue, Cursor cursor)
{
    if (queue->count == queue->room) {
        size_t room = 2 * queue->room + 256;
        Cursor *items = realloc(queue->items, room * sizeof *items);
        if (!items) {
            queue->is_short = 1;
            return BREAK;
        }
        queue->items = items;
        queue->room = room;
    }
    queue->items[queue->count++] = cursor;
    return CONTINUE;
}

/* Takes over the reference to the item. */
static int append(PyObject *list, PyObject *item)
{
    int status = item ? PyList_Append(list, item) : -1;
    Py_XDECREF(item);
    return status;
}

static PyObject *finish(Queue *queue, PyObject *list)
{
    free(queue->items);
    if (queue->is_short)
        PyErr_NoMemory();
    if (PyErr_Occurred())
        Py_CLEAR(list);
    return list;
}

static int read_cursor(PyObject *const *arguments, Py_ssize_t count, Cursor *cursor)
{
    if (count != 4) {
        PyErr_SetString(PyExc_TypeError, "expected a kind, two addresses and a unit");
        return 0;
    }
    *cursor = (Cursor){(int)PyLong_AsLong(arguments[0]), 0, PyLong_AsSize_t(arguments[1]),
                       PyLong_AsSize_t(arguments[2]), PyLong_AsSize_t(arguments[3])};
    return !PyErr_Occurred();
}

static int keep_child(Cursor child, Cursor parent, void *queue)
{
    int kind = child.kind;
    int is_kept = (FIRST_EXPRESSION <= kind && kind < AFTER_STATEMENTS) || kind == VARIABLE || kind == PARAMETER
        || kind == TYPEDEF;
    return is_kept ? push(queue, child) : CONTINUE;
}

/* The words are those that internals.py reads. */
static uint64_t word(Cursor cursor, int index) { return ((const uint64_t *)cursor.second)[index]; }

static uint64_t literal(Cursor cursor)
{
    void *result = Cursor_Evaluate(cursor);
    if (!result)
        return 0;
    uint64_t value = EvalResult_getAsUnsigned(result);
    EvalResult_dispose(result);
    return value;
}

static uint64_t detail(Cursor cursor)
{
    switch (cursor.kind) {
    case NAME: return word(cursor, 2);
    case MEMBER: return word(cursor, 3);
    case INTEGER: case CHARACTER: return literal(cursor);
    case BINARY: case COMPOUND_ASSIGNMENT: return getCursorBinaryOperatorKind(cursor);
    case UNARY: return getCursorUnaryOperatorKind(cursor);
    case VARIABLE: return Cursor_getVarDeclInitializer(cursor).second;
    default: return 0;
    }
}

static PyObject *rows(PyObject *module, PyObject *const *arguments, Py_ssize_t count)
{
    Cursor root;
    if (!read_cursor(arguments, count, &root))
        return NULL;
    Queue queue = {0};
    PyObject *table = PyList_New(0);
    push(&queue, root);
    for (size_t at = 0; table && at < queue.count && !queue.is_short; at++) {
        Cursor cursor = queue.items[at];
        size_t before = queue.count;
        int kind = cursor.kind;
        if (kind != NAME && kind != INTEGER)
            visitChildren(cursor, keep_child, &queue);
        uint64_t type = kind < FIRST_EXPRESSION ? getCursorType(cursor).address
            : kind < FIRST_STATEMENT ? word(cursor, 1) : 0;
        if (kind == FIRST_EXPRESSION || kind == FIRST_STATEMENT)
            kind = UNEXPOSED + (word(cursor, 0) & 0xff);
        uint64_t row[] = {kind, cursor.first, cursor.second, queue.count - before, type, detail(cursor)};
        for (size_t column = 0; column < sizeof row / sizeof *row; column++)
            if (append(table, PyLong_FromUnsignedLongLong(row[column])))
                return finish(&queue, table);
    }
    return finish(&queue, table);
}

static PyObject *extent(PyObject *module, PyObject *const *arguments, Py_ssize_t count)
{
    Cursor cursor;
    if (!read_cursor(arguments, count, &cursor))
        return NULL;
    Range range = getCursorExtent(cursor);
    uintptr_t file, last_file;
    unsigned start, end;
    getFileLocation((Location){range.sources, range.options, range.start}, &file, NULL, NULL, &start);
    getFileLocation((Location){range.sources, range.options, range.end}, &last_file, NULL, NULL, &end);
    return Py_BuildValue("KII", (unsigned long long)file, start, last_file == file ? end : start);
}

static int keep_declaration(Cursor cursor, Cursor parent, void *queue)
{
    int matters = (cursor.kind == FUNCTION || cursor.kind == VARIABLE)
        && (isCursorDefinition(cursor)
            || (cursor.kind == VARIABLE && Cursor_getStorageClass(cursor) != EXTERN_STORAGE)
            || (Cursor_hasAttrs(cursor) && !Location_isInSystemHeader(getCursorLocation(cursor))));
    return matters ? push(queue, cursor) : CONTINUE;
}

static PyObject *declarations(PyObject *module, PyObject *handle)
{
    uintptr_t unit = PyLong_AsSize_t(handle);
    if (PyErr_Occurred())
        return NULL;
    Queue queue = {0};
    PyObject *found = PyList_New(0);
    visitChildren(getTranslationUnitCursor(unit), keep_declaration, &queue);
    for (size_t at = 0; found && at < queue.count; at++) {
        Cursor cursor = queue.items[at];
        unsigned long long first = cursor.first, second = cursor.second;
        if (append(found, Py_BuildValue("iKK", cursor.kind, first, second)))
            break;
    }
    return finish(&queue, found);
}

static PyMethodDef methods[] = {
    {"bind", bind_library, METH_O, NULL},
    {"rows", (PyCFunction)(void (*)(void))rows, METH_FASTCALL, NULL},
    {"extent", (PyCFunction)(void (*)(void))extent, METH_FASTCALL, NULL},
    {"declarations", declarations, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_walking", NULL, -1, methods};

PyMODINIT_FUNC PyInit__walking(void) { return PyModule_Create(&definition); }
