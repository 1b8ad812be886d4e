#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int any(void);

static void say(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vprintf(format, list);
    va_end(list);
}

static void say_wrongly(const char *format, ...) {
    va_list list;
    va_start(list, format);
    vprintf(format, list);  // expect: error library-precondition
    va_end(list);
}

static void printing(void) {
    char text[12], three[3] = "abc";
    int count;
    assert(sprintf(text, "%03d|%-3s|%x%n", 7, "a", 255, &count) == 10 && count == 10);
    assert(strcmp(text, "007|a  |ff") == 0);
    assert(snprintf(text, 4, "%.2f", 3.14159) == 4 && strcmp(text, "3.1") == 0);
    sprintf(text, "%d", any());
    snprintf(text, sizeof text, "%d and %d", any(), any());
    puts(text);
    printf(any() ? "%.3s" : "%.2s", three);
}

static void misprinting(void) {
    char text[12], three[3] = "abc";
    printf("%.3s %lu %p %Lf", three, 1ul, (void *)text, 1.0L);
    say("%s %d %f", "text", 1, 2.0);
    if (any()) sprintf(text, "%d.", any());  // expect: alarm out-of-bounds
    if (any()) printf("%s", three);  // expect: error out-of-bounds
    if (any()) printf("%ld", 1);  // expect: error library-precondition
    if (any()) printf("%d %d", 1);  // expect: error library-precondition
    if (any()) say_wrongly("%s", 1);
    char *format = getenv("FORMAT");
    if (format) printf(format);  // expect: alarm library-precondition
}

static int scanning(void) {
    int a, b;
    char word[8];
    assert(sscanf("12 ab", "%d %s", &a, word) == 2 && a == 12 && strlen(word) == 2);
    if (scanf("%7s %d", word, &b) == 2) return b > (int)strlen(word);
    if (any()) scanf("%8s", word);  // expect: alarm out-of-bounds
    if (scanf("%d %d", &a, &b) >= 1) return b;  // expect: alarm uninitialized
    return 0;
}

int main(void) {
    if (any()) printing();
    misprinting();
    scanning();
}
