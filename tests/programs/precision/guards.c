#include <stdint.h>
#include <limits.h>
#include <math.h>
volatile int input; volatile uint16_t adc; volatile float real;
static int add(int a, int b) {
    if (b > 0 && a > INT_MAX - b) return INT_MAX;
    if (b < 0 && a < INT_MIN - b) return INT_MIN;
    return a + b;
}
static int clamp(int v, int lo, int hi) { return v < lo ? lo : v > hi ? hi : v; }
static int interpolate(int x) {
    static const int xs[] = {0, 100, 400, 1023}, ys[] = {-40, 0, 50, 125};
    for (int i = 1; i < 4; i++)
        if (x <= xs[i]) return ys[i - 1] + (x - xs[i - 1]) * (ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1]);
    return 125;
}
static int average(int n) {
    int sum = 0;
    if (n <= 0 || n > 10000) return 0;
    for (int i = 0; i < n; i++) sum += adc;
    return sum / n;
}
static int scale(int x, int lo, int hi) {
    if (hi <= lo || lo < 0 || hi > 4095 || x < lo || x > hi) return 0;
    return (x - lo) * 255 / (hi - lo);
}
static int popcount(uint32_t v) { int n = 0; while (v) { n += v & 1; v >>= 1; } return n; }
static int bucket(float x) {
    if (!(x >= 0.0f && x < 1.0f)) return 0;
    return (int)(x * 10.0f);
}
static int level(float x) {
    if (isnan(x) || fabsf(x) > 1000.0f) return 0;
    return (int)x;
}
static unsigned gcd(unsigned a, unsigned b) { while (b) { unsigned t = a % b; a = b; b = t; } return a; }
static int filter(void) { static int y; y += (adc - y) / 8; return y; }
static int smooth(void) { static int32_t y; y = (y * 7 + adc) >> 3; return y; }
int main(void) {
    static int histogram[10], bits[33], table[256];
    add(input, input); gcd(input, input); level(real);
    table[clamp(input, 0, 255)] = interpolate(adc & 1023) + average(input);
    table[scale(input, input, input)] = 1;
    bits[popcount(input)] = 1;
    histogram[bucket(real)] = 1;
    while (input) { filter(); smooth(); }
    return 0;
}
