// The end of an inner call leaves the stack blocks of its callers alone.
#include <alloca.h>
#include <assert.h>
volatile int input;

static void descend(unsigned depth) {
    int *own = alloca(sizeof(int));
    *own = 1;
    if (input) {
        descend(depth + 1);
        int kept = *own;
        if (depth > 100) assert(kept == 0);  // expect: error assertion
    }
}

int main(void) {
    descend(input & 1);
    return 0;
}
