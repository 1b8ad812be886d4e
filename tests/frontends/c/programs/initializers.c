#include <assert.h>
#include <stddef.h>
#include <string.h>
#include <wchar.h>

struct point { int x, y; };
struct shape { struct point corners[2]; char name[4]; union { long whole; char low; }; unsigned flag : 3; };
struct list { int count; short items[]; };

#define CASES(storage) { \
    storage struct shape elided = {1, 2, 3, 4, "abcd", 5, 7}; \
    assert(elided.corners[1].x == 3 && elided.name[3] == 'd' && elided.whole == 5 && elided.flag == 7); \
    storage struct shape resumed = {.corners[0].y = 1, 2, 3, {'a'}, .low = 4, 5}; \
    assert(resumed.corners[1].y == 3 && resumed.name[1] == 0 && resumed.low == 4 && resumed.flag == 5); \
    storage struct shape replaced = {.corners[0].x = 1, .corners[0] = {.y = 2}, .whole = -1, .low = 0}; \
    assert(replaced.corners[0].x == 0 && replaced.corners[0].y == 2 && replaced.whole == 0); \
    storage int range[4][4] = {[1 ... 2] = {5, 6}, [0][3] = 1, 2}; \
    assert(range[0][3] == 1 && range[1][0] == 2 && range[1][1] == 6 && range[2][0] == 5 && !range[3][0]); \
    storage int nested[3][3] = {[0 ... 1][1 ... 2] = 9, 8}; \
    assert(nested[0][1] == 9 && nested[1][2] == 9 && nested[1][0] == 0 && nested[2][0] == 8); \
    storage int open[] = {[5] = 1, 2, [0] = 3}, braced = {4}, zeroed[2] = {[0] = 1, [0] = 0}; \
    assert(sizeof open == 7 * sizeof(int) && open[6] == 2 && open[0] == 3 && braced == 4 && !zeroed[0]); \
    storage char words[][4] = {"a\0b", {"\377"}, ("c")}; \
    assert(words[0][2] == 'b' && words[1][0] == '\377' && words[2][0] == 'c' && words[2][3] == 0); \
    storage wchar_t wide[] = L"\x1234" "b"; \
    storage __CHAR16_TYPE__ pair[] = u"\U00012345\"\\"; \
    assert(wide[0] == 0x1234 && wide[1] == 'b' && pair[0] == 0xD808 && pair[1] == 0xDF45 && pair[3] == '\\'); \
}

static struct list flexible = {3, {7, 8, 9}};
static int table[4];
static int *inside = &table[1] + 1, *literal = (int[]){1, 2}, tentative[];
static const char *const greeting = "hello";
static const char *same = greeting;
static const int base = 3;
static int derived = base > 2 && 1.5 < 2 ? base * 2 : 0;
static size_t offset = (size_t)&((struct shape *)0)->name[1];
static struct ring { struct ring *next; } ring = {&ring};
static struct point copied = (struct point){1, 2};
static double third = 1.0f / 3, negative_zero = -0.0;

int main(void)
{
    CASES(static)
    CASES(auto)
    assert(flexible.items[2] == 9 && inside == table + 2 && literal[1] == 2 && tentative[0] == 0);
    assert(same == greeting && derived == 6 && offset == offsetof(struct shape, name) + 1);
    assert(ring.next == &ring && copied.y == 2 && third == (double)(1.0f / 3) && 1 / negative_zero < 0);

    struct point point = {1, 2};
    struct shape whole = {point, {point.y}};
    assert(whole.corners[0].y == 2 && whole.corners[1].x == 2);
    point = (struct point){point.y, point.x};
    assert(point.x == 2 && point.y == 1);
    int calls = 0, once[3] = {[0 ... 2] = ++calls};
    assert(calls == 1 && once[2] == 1 && strcmp(__func__, "main") == 0);
    return 0;
}
