volatile int input;

int main(void) {
    int weights[5000], gaps[5000], count = input, total = 0;
    if (count < 0 || count > 5000) return 0;
    for (int i = 0; i < count; i++) weights[i] = 1 + (input & 15);
    for (int i = 0; i < count; i++) total += 100 / weights[i];
    for (int i = 0; i < count; i += 2) gaps[i] = 1;
    if (count > 1) return gaps[count - 1];  // expect: alarm uninitialized
    return total;
}
