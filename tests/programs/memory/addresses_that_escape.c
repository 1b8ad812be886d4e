// An address escapes when it is printed, written to a file, or found equal to a number.
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
volatile uintptr_t input;
static int printed, saved, matched, near, far;

static void set(uintptr_t address) {
    *(int *)address = 1;  // expect: alarm null-dereference, alarm dangling-pointer, alarm out-of-bounds, alarm invalid-write
}

int main(void) {
    uintptr_t address = input;
    if (input) {
        printf("%p", (void *)&printed);
        set(address);
        assert(printed == 0);  // expect: alarm assertion
    } else if (input) {
        int *pointer = &saved;
        fwrite(&pointer, sizeof pointer, 1, stdout);
        set(address);
        assert(saved == 0);  // expect: alarm assertion
    } else if (address == (uintptr_t)&matched) {
        set(address);
        assert(matched == 0);  // expect: alarm assertion
    } else {
        set((uintptr_t)&near + ((uintptr_t)&far - (uintptr_t)&near));
        assert(far == 0);  // expect: alarm assertion
    }
    return 0;
}
