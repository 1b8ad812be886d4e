#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int any(void);

static const char *by_pointer(const char *p) {
    while (*p) p++;
    return p;
}

static size_t by_index(const char *s) {
    size_t i = 0;
    while (s[i] != 0) i++;
    return i;
}

static int after_spaces(const char *p) {
    while (isspace((unsigned char)*p)) p++;
    return *p;
}

static int by_twos(const char *p) {
    while (*p) p += 2;  // expect: alarm out-of-bounds
    return 0;
}

static int until_a_comma(const char *p) {
    while (*p != ',') p++;  // expect: alarm out-of-bounds
    return 0;
}

static int from_a_file(void) {
    char line[200];
    if (!fgets(line, sizeof line, stdin)) return 0;
    line[strcspn(line, "\n")] = 0;
    for (char *p = line; *p; p++) putchar(*p);
    return line[150];  // expect: alarm uninitialized
}

int main(void) {
    char *text = getenv("TEXT"), *end;
    from_a_file();
    if (!text) return 0;
    if (text[0] == '-' && text[1] == 'v') return text[2];
    by_pointer(text);
    by_index(text);
    after_spaces(text);
    strtol(text, &end, 10);
    if (*end) return 1;
    return any() ? by_twos(text) : until_a_comma(text);
}
