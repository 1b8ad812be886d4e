// options: {"interrupts": ["tick"]}
static int phase;

void tick(void) { phase = 1; }

int main(void) {
    return 100 / (1 + (phase - phase));  // expect: alarm division-by-zero
}
