#include <assert.h>
#include <chukji.h>
#include <stdlib.h>
#include <string.h>
int any(void);
struct node { int *value; int count; char rest[100000]; };
static struct node first, second;

static void keeps_what_it_copies(void) {
    int x = 4, partly[2], copy[2];
    first.value = &x;
    memcpy(&second, &first, sizeof first);
    assert(*second.value == 4 && second.rest[99999] == 0);
    partly[0] = 1;
    memmove(copy, partly, sizeof copy);
    assert(copy[0] == 1);
    if (any()) x = copy[1];  // expect: error uninitialized
    memset(copy, 1, sizeof copy);
    assert(copy[1] == 0x01010101);
    memset(&first, 0, sizeof first);
    assert(first.value == NULL);
}

static void sizes_that_vary(void) {
    int a = 1, b = 2, *from[4] = {&a, &a, &a, &a}, *to[4] = {&b, &b, &b, &b};
    memcpy(to, from, chukji_range(1, 4) * sizeof *to);
    assert(*to[0] == 1 && *to[3] <= 2);
    assert(*to[3] == 2);  // expect: alarm assertion
    unsigned word = 0x0101;
    memset(&word, 0, chukji_range(0, 4));
    assert(word != 0x0100);  // expect: alarm assertion
    memcpy(to, from, chukji_range(1, 5) * sizeof *to);  // expect: alarm out-of-bounds
}

static void preconditions(void) {
    char text[8] = "abcdefg", empty[4];
    memmove(text, text + 1, 4);
    memcpy(text, text + 4, 4);
    if (any()) memcpy(text, text + 3, 4);  // expect: error library-precondition
    if (any()) memset("constant", 0, 1);  // expect: error invalid-write
    if (any()) memcpy(text, (void *)(size_t)0, 0);  // expect: error null-dereference
    if (any()) memcmp(text, empty, 4);  // expect: error uninitialized
    assert(memcmp("ab", "ac", 2) < 0 && memchr(text, 'g', 8) == text + 2 && !memchr(text, 'z', 8));
}

static void related(size_t n, size_t offset, size_t length) {
    char buffer[64], source[64] = "";
    char *block = malloc(n);
    if (!block) return;
    memset(block, 0, n);
    if (n > 3) assert(block[3] == 0);
    if (offset <= 64 && length <= 64 && offset + length <= sizeof buffer) memcpy(buffer + offset, source, length);
    if (offset <= 64 && length <= 64 && offset + length <= 65)
        memcpy(buffer + offset, source, length);  // expect: alarm out-of-bounds
    if (n < 100) memset(block, 0, n + 1);  // expect: alarm out-of-bounds
}

int main(void) {
    keeps_what_it_copies();
    sizes_that_vary();
    preconditions();
    related(any(), any(), any());
}
