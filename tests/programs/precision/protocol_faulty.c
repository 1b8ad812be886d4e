#include <stdint.h>
#include <string.h>
volatile uint8_t port;
enum state { IDLE, LENGTH, PAYLOAD, CHECKSUM };
static struct { enum state state; uint8_t length, index, sum; uint8_t payload[40]; } rx;
static uint8_t last[40];

static void feed(uint8_t byte) {
    switch (rx.state) {
    case IDLE: if (byte == 0x7e) rx.state = LENGTH; break;
    case LENGTH:
        if (byte > sizeof rx.payload) { rx.state = IDLE; break; }
        rx.length = byte; rx.index = 0; rx.sum = 0; rx.state = PAYLOAD;
        break;
    case PAYLOAD:
        rx.payload[rx.index++] = byte;  // expect: alarm out-of-bounds
        rx.sum += byte;
        if (rx.index == rx.length) rx.state = CHECKSUM;
        break;
    case CHECKSUM:
        if (byte == rx.sum) memcpy(last, rx.payload, rx.length);
        rx.state = IDLE;
    }
}
int main(void) { for (;;) feed(port); }
