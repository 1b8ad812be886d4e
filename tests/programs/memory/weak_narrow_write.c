// The low byte of `word` may be 1 already, and yet writing 1 there gives a new value.
#include <assert.h>
volatile unsigned char pick;

int main(void) {
    unsigned word = pick + 1u, other = 0;
    *(unsigned char *)(pick ? &word : &other) = 1;
    assert(word != 257);  // expect: alarm assertion
    return 0;
}
