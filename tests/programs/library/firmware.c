// options: {"interrupts": ["receive", "tick"], "registers": ["0x40000000..0x400000ff"], "target": "arm-none-eabi"}
#define DATA (*(volatile unsigned *)0x40000004)

static unsigned char ring[16], table[4];
static unsigned head, tail, phase, period = 1, slot, rate = 1;

void receive(void) {
    ring[head] = DATA;
    if (++head == 16) head = 0;
    table[slot] = 0;  // expect: alarm out-of-bounds
}

void tick(void) {
    phase = (phase + 1) % 4;
    period = phase;
    DATA = 100 / rate;  // expect: alarm division-by-zero
}

int main(void) {
    for (;;) {
        if (tail != head) {
            DATA = ring[tail] + table[phase];
            tail = (tail + 1) % 16;
        }
        if (period != 0) DATA = 100 / period;  // expect: alarm division-by-zero
        unsigned any = DATA % 16;
        if (ring[any] != 0) DATA = 100 / ring[any];  // expect: alarm division-by-zero
        unsigned copy = period;
        if (copy != 0) DATA = 100 / copy;
        if (++slot == 4) slot = 0;
        rate = 0;
        rate = 1;
    }
}
