volatile unsigned input;
static int twice(int x) { return 2 * x; }
static int inverse(int x) { return 100 / x; }  // expect: alarm division-by-zero
static int (*const handlers[])(int) = {twice, inverse, 0};
static int is_valid(unsigned index) { return index < 3; }

int main(void) {
    unsigned index = input;
    if (!is_valid(index)) return 0;
    return handlers[index](input % 10);  // expect: alarm invalid-call
}
