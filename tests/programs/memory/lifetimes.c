#include <stdlib.h>
volatile int choice;
static int *kept;

static void keep(void) { int local = 1; kept = &local; }
static int *fresh(int value) {
    int *cell = malloc(sizeof *cell);
    if (!cell) return NULL;
    *cell = value;
    return cell;
}

int main(void) {
    int *first = fresh(1), *second = fresh(2);
    if (!first || !second) return 0;
    free(first);
    switch (choice) {
    case 0: keep(); return *kept;  // expect: error dangling-pointer
    case 1: return *first;  // expect: error dangling-pointer
    case 2: free(first); break;  // expect: error invalid-free
    case 3: free(second + 1); break;  // expect: error invalid-free
    case 4: return *fresh(3);  // expect: alarm null-dereference
    case 5: { int *inner; { int scoped = 4; inner = &scoped; } return *inner; }  // expect: error dangling-pointer
    }
    return 10 / *second;
}
