// The sizes that a block has say nothing of the executions that never allocate it.
#include <assert.h>
#include <stdlib.h>
volatile int input;
static char fallback[64];

int main(void) {
    int count = input;
    if (count < 1 || count > 30) return 0;
    char *buffer = fallback;
    if (count <= 10) {
        buffer = malloc(count);
        if (!buffer) return 0;
    }
    int index = input;
    if (index < 0 || index >= count) return 0;
    buffer[index] = 0;
    assert(count <= 10);  // expect: alarm assertion
    return 0;
}
