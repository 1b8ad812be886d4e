// options: {"effort": "low"}
#include <stdlib.h>
#include <string.h>
int any(void);

static int letters(const char *p) {
    int found = 0;
    for (; *p; p++)
        if (*p == '\\' && p[1] != 0) found = *++p == 'n';
    return found;
}

static int letters_carelessly(const char *p) {
    for (; *p; p++)  // expect: alarm out-of-bounds
        if (*p == '\\') p++;
    return 0;
}

static int overwritten(char *p) {
    *p = '.';
    while (*p) p++;  // expect: alarm out-of-bounds
    return 0;
}

int main(void) {
    char *text = any() ? getenv("A") : getenv("B");
    if (!text) return 0;
    letters(text);
    letters_carelessly(text);
    char *sign = strchr(text, '='), *copy = strdup(text);
    if (sign) strlen(sign + 1);
    if (sign && any()) strlen(sign + 2);  // expect: alarm out-of-bounds
    if (!copy) return 0;
    for (char *word = strtok(copy, " "); word; word = strtok(NULL, " ")) letters(word);
    return overwritten(copy);
}
