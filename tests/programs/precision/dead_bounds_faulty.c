// A bound that only one path has must not outlive its variable.
#include <limits.h>

volatile unsigned number;
volatile int input;

static long after_join(long x, long y) {
    if (x - y > input) x = number;
    return x - y + (LONG_MAX - INT_MAX);  // expect: alarm signed-overflow
}

static void in_fourth_turn(long y, long second, long third) {
    long x = y;
    {
        // The others keep the slot of `limit` from being used again.
        int a = input, b = input, c = input, limit = input;
        if (second - y > limit || third - y > limit) return;
        if (a | b | c) return;
    }
    for (;;) {
        if (x - y + (LONG_MAX - INT_MAX) == 7) return;  // expect: alarm signed-overflow
        x = second;
        second = third;
        third = number;
    }
}

int main(void) {
    in_fourth_turn(number, number, number);
    return after_join(number, number) == 0;
}
