#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>
int any(void);
static int *block, stage;
static jmp_buf escape;

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
static int compare_pairs(const void *a, const void *b) {
    return ((const int *)a)[1] < *(const int *)b;  // expect: alarm out-of-bounds
}
static void release(void) { free(block); stage = 1; }
static void after_release(void) {
    assert(stage == 1);
    if (any()) *block = 0;  // expect: error dangling-pointer
    stage = 2;
}
__attribute__((destructor)) static void last(void) { assert(stage != 1); }
static void fail(void) { longjmp(escape, 0); }
static void expired(void) { setjmp(escape); }

int main(void) {
    int numbers[3] = {3, 1, 2}, key = 2;
    qsort(numbers, 3, sizeof *numbers, compare);
    assert(numbers[0] >= 1);
    assert(numbers[0] == 3);  // expect: alarm assertion
    int *found = bsearch(&key, numbers, 3, sizeof *numbers, compare);
    if (found) key = *found;
    qsort(numbers, 3, sizeof *numbers, compare_pairs);
    switch (setjmp(escape)) {
    case 0: fail();
    case 1: break;
    default: assert(0);
    }
    expired();
    if (any()) longjmp(escape, 1);  // expect: error library-precondition
    if (!(block = malloc(sizeof *block))) return 1;
    atexit(after_release);
    atexit(release);
    if (any()) exit(0);
}
