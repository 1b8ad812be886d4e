// Arithmetic on an integer that holds an address may reach 0, or another function.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
volatile int choice;
static int level;
static void first(void) {}
static void second(void) {}

int main(void) {
    if (choice) {
        uintptr_t back = 0 - (uintptr_t)&level;
        assert((uintptr_t)&level + back != 0);  // expect: alarm assertion
    } else if (choice) {
        char *block = malloc(4);
        if (!block) return 0;
        uintptr_t sum = (uintptr_t)block + (0 - (uintptr_t)block);
        free(block);
        assert(sum != 0);  // expect: alarm assertion
    } else if (choice) {
        uintptr_t gap = (uintptr_t)second - (uintptr_t)first;
        assert((uintptr_t)first + gap != (uintptr_t)second);  // expect: alarm assertion
    }
    assert((uintptr_t)&level + 15 != 0);
    return 0;
}
