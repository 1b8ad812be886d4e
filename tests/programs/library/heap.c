#include <alloca.h>
#include <assert.h>
#include <stdlib.h>
int any(void);

static char *scratch(void) {
    char *p = alloca(4);
    p[3] = 1;
    if (any()) p[4] = 1;  // expect: error out-of-bounds
    return p;
}

static int several(void) {
    int *first = 0, *last;
    do {
        last = alloca(sizeof *last);
        *last = first != 0;
        if (!first) first = last;
    } while (any());
    return 1 / (*first + !*last);  // expect: alarm division-by-zero
}

int main(void) {
    several();
    int x = 3, **old = malloc(sizeof *old);
    if (!old) return 0;
    old[0] = &x;
    int **new = realloc(old, 2 * sizeof *old);
    if (!new) return *old[0];
    assert(*new[0] == 3);
    if (any()) return new[1] != 0;  // expect: error uninitialized
    if (any()) return *old[0];  // expect: error dangling-pointer
    if (any()) realloc(new + 1, 1);  // expect: error invalid-free
    if (any()) return *scratch();  // expect: error dangling-pointer
    free(new);
    free(new);  // expect: error invalid-free
}
