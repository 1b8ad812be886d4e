#include <assert.h>
#include <chukji.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
int any(void);

static void conversions(void) {
    const char *text = " -0x1fz";
    char *end;
    errno = 0;
    assert(strtol(text, &end, 0) == -31 && end == text + 6 && errno == 0);
    assert(atoi("42") == 42 && strtod("1.5", NULL) == 1.5 && div(7, -2).rem == 1);
    assert(strtol("99999999999999999999", NULL, 10) == LONG_MAX && errno != 0);
    if (any()) atoi("99999999999");  // expect: error library-precondition
    abs(any());  // expect: alarm signed-overflow
    div(1, rand());  // expect: alarm division-by-zero
}

static int characters(int c, char byte) {
    static const int table[10];
    if (c >= 0 && c < 256 && isdigit(c)) return table[c - '0'];
    if (c >= 0 && c < 256 && isxdigit(c)) return table[c - '0'];  // expect: alarm out-of-bounds
    assert(toupper('a') == 'A');
    return isalpha(byte);  // expect: alarm library-precondition
}

static int mathematics(void) {
    double x = chukji_range_double(0, 100), whole;
    int exponent;
    assert(sqrt(x) <= 10 && fabs(sin(x)) <= 1 && exp(x) >= 1 && pow(2, 10) == 1024 && floor(2.5) == 2);
    assert(frexp(8, &exponent) == 0.5 && exponent == 4 && modf(2.5, &whole) == 0.5 && whole == 2);
    errno = 0;
    assert(log(x + 2) > 0 && errno == 0);
    return (int)log(x);  // expect: alarm float-to-int
}

static int bits(unsigned x) {
    assert(__builtin_popcount(x & 7) <= 3 && __builtin_clz(x | 1) <= 31);
    return __builtin_ctz(x);  // expect: alarm library-precondition
}

int main(void) {
    conversions();
    characters(any(), any());
    mathematics();
    bits(any());
}
