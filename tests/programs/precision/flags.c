volatile int input;
static char buffer[16];

int main(void) {
    int index = input, value, has_value = 0;
    char *target = 0;
    int in_range = index >= 0 && index < 16;
    if (input) { value = 3; has_value = 1; target = buffer; }
    if (in_range) buffer[index] = 1;
    if (has_value) *target = value;
    if (in_range && input) return value;  // expect: alarm uninitialized
    return 0;
}
