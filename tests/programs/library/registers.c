// options: {"registers": ["0x40000000..0x400000ff"], "target": "arm-none-eabi"}
struct uart { volatile unsigned status, data; };
#define UART(n) ((struct uart *)0x40000000 + (n))

int main(void) {
    unsigned n = UART(0)->status;
    UART(n % 32)->data = 1;
    UART(n % 33)->data = 1;  // expect: alarm out-of-bounds, alarm dangling-pointer, alarm invalid-write
}
