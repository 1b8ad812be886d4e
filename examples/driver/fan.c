#include "fan.h"

#include "board.h"

#define SAMPLES 8
#define MAX_INTEGRAL 64000

static int32_t samples[SAMPLES];
static unsigned next_sample;
static int32_t wanted_rpm;
static int32_t integral;

static int32_t clamp(int32_t value, int32_t low, int32_t high)
{
    if (value < low)
        return low;
    if (value > high)
        return high;
    return value;
}

static int32_t measure_rpm(void)
{
    int32_t period = tacho_period;
    samples[next_sample] = period == 0 ? 0 : clamp(30000000 / period, 0, MAX_RPM);
    next_sample = (next_sample + 1) % SAMPLES;

    int32_t sum = 0;
    for (int i = 0; i < SAMPLES; i++)
        sum += samples[i];
    return sum / SAMPLES;
}

void fan_set_speed(int32_t rpm)
{
    wanted_rpm = clamp(rpm, 0, MAX_RPM);
}

void fan_regulate(void)
{
    int32_t error = wanted_rpm - measure_rpm();
    integral = clamp(integral + error, -MAX_INTEGRAL, MAX_INTEGRAL);
    pwm_compare = (uint16_t)clamp(error / 4 + integral / 64, 0, PWM_TOP);
}
