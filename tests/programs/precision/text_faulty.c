#include <stdio.h>
#include <string.h>
#include <ctype.h>
#include <limits.h>
volatile unsigned input;
static int parse(const char *s, int *out) {
    int value = 0;
    if (!*s) return -1;
    for (; *s; s++) {
        if (*s < '0' || *s > '9') return -1;
        int digit = *s - '0';
        if (value > (INT_MAX - digit) / 10) return -1;
        value = value * 10 + digit;
    }
    *out = value;
    return 0;
}
static void decimal(unsigned n, char *out) {
    char digits[10];
    int count = 0;
    do { digits[count++] = '0' + n % 10; n /= 10; } while (n);
    while (count) *out++ = digits[--count];
    *out = 0;
}
static size_t encode(const unsigned char *in, size_t n, char *out) {
    static const char hex[] = "0123456789abcdef";
    size_t j = 0;
    for (size_t i = 0; i < n; i++) { out[j++] = hex[in[i] >> 4]; out[j++] = hex[in[i] & 15]; }
    out[j] = 0;  // expect: alarm out-of-bounds
    return j;
}
static void trim(char *s) {
    size_t n = strlen(s);
    while (n > 0 && isspace((unsigned char)s[n - 1])) s[--n] = 0;
}
static void reverse(char *s, size_t n) {
    for (size_t i = 0; i < n / 2; i++) { char t = s[i]; s[i] = s[n - 1 - i]; s[n - 1 - i] = t; }
}
int main(void) {
    char line[200], number[11], hex[398];
    int value;
    if (!fgets(line, sizeof line, stdin)) return 1;
    trim(line);
    decimal(input, number);
    encode((unsigned char *)line, strlen(line), hex);
    if (parse(line, &value) == 0) printf("%d %s %s\n", value, number, hex);
    reverse(line, strlen(line));
    return 0;
}
