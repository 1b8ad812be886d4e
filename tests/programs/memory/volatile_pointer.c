// What is read from a volatile object may be the pointer that was stored there.
#include <assert.h>
static int level = 1;
static int *volatile target = &level;

int main(void) {
    *target = 0;  // expect: alarm null-dereference, alarm dangling-pointer, alarm out-of-bounds, alarm invalid-write
    assert(level == 1);  // expect: alarm assertion
    return 0;
}
