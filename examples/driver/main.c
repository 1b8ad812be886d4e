/* A fan that takes commands by radio: "S1200" sets its speed, and "X" stops it. */
#include "fan.h"
#include "radio.h"

static int32_t parse_speed(const struct frame *frame)
{
    int32_t rpm = 0;
    for (int i = 1; i < frame->length && rpm <= MAX_RPM; i++) {
        int digit = frame->text[i] - '0';
        if (digit < 0 || digit > 9)
            break;
        rpm = 10 * rpm + digit;
    }
    return rpm;
}

static void obey(const struct frame *frame)
{
    switch (frame->text[0]) {
    case 'S':
        fan_set_speed(parse_speed(frame));
        break;
    case 'X':
        fan_set_speed(0);
        break;
    }
}

int main(void)
{
    static struct frame frame;

    for (;;) {
        if (radio_receive(&frame))
            obey(&frame);
        fan_regulate();
    }
}
