#include <assert.h>
volatile int input;
static int visits;

static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
static int is_odd(unsigned n);
static int is_even(unsigned n) { return n == 0 ? 1 : is_odd(n - 1); }
static int is_odd(unsigned n) { return n == 0 ? 0 : is_even(n - 1); }
static void descend(int *outer) {
    int mine = 1;
    if (input) descend(&mine);
    visits = 10 / mine;  // expect: alarm division-by-zero
    *outer = 0;
}

int main(void) {
    static const int table[2] = {3, 4};
    assert(fibonacci(15) == 610);
    int top = 5;
    descend(&top);
    return table[is_even(input)];
}
