// Storing -0.0 changes memory that was all zero bits, though it compares equal to what was there.
#include <assert.h>
#include <stdint.h>
volatile int choice;
static union { double real; uint64_t bits; } one, many[4];

int main(void) {
    if (choice) one.real = -0.0;
    assert(one.bits == 0);  // expect: alarm assertion
    many[choice & 3].real = -0.0;
    assert(many[1].bits == 0);  // expect: alarm assertion
    return 0;
}
