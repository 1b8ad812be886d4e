#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
int any(void);

static void known(void) {
    char text[16], line[] = "a,,bc";
    wchar_t wide[4];
    strcat(strcpy(text, "ab"), "cd");
    strncat(text, "efgh", 2);
    assert(strlen(text) == 6 && strcmp(text, "abcdef") == 0 && strncmp(text, "abd", 3) < 0);
    assert(strchr(text, 'c') == text + 2 && strstr(text, "de") == text + 3 && !strpbrk(text, "xy"));
    assert(strspn(text, "ba") == 2 && strcspn(text, "e") == 4 && strrchr(line, ',') == line + 2);
    assert(strtok(line, ",") == line && strtok(NULL, ",") == line + 3 && !strtok(NULL, ","));
    strncpy(text, "x", 16);
    assert(text[15] == 0 && wcslen(wcscpy(wide, L"abc")) == 3);
    if (any()) wcscpy(wide, L"abcd");  // expect: error out-of-bounds
    if (any()) strcpy(text, "sixteen letters.");  // expect: error out-of-bounds
    if (any()) strcat(text, text);  // expect: error library-precondition
}

static void unterminated(void) {
    char three[3] = "abc", blank[8];
    assert(strnlen(three, 3) == 3);
    if (any()) strlen(three);  // expect: error out-of-bounds
    blank[7] = 0;
    if (any()) strlen(blank);  // expect: error uninitialized
}

static void unknown(const char *text) {
    char small[8], cut[8], either[8];
    strncpy(cut, text, 7);
    cut[7] = 0;
    strcpy(small, cut);
    assert(strlen(small) <= 7);
    if (any()) strcpy(either, "a"); else strcpy(either, "longer");
    assert(strlen(either) >= 1);
    if (any()) strcat(either, "xy");  // expect: alarm out-of-bounds
    strncpy(cut, text, 8);
    if (any()) strlen(cut);  // expect: alarm out-of-bounds
    if (any()) strcpy(small, text);  // expect: alarm out-of-bounds
    char *copy = strdup(text);
    if (copy) strlen(copy);
    free(copy);
}

static void measured(const char *text) {
    char small[8];
    char *copy = malloc(strlen(text) + 1), *tight = malloc(strlen(text));
    if (copy) strcpy(copy, text);
    if (strlen(text) < sizeof small) strcpy(small, text);
    if (any() && strlen(text) <= sizeof small) strcpy(small, text);  // expect: alarm out-of-bounds
    if (any() && tight) strcpy(tight, text);  // expect: alarm out-of-bounds
}

int main(void) {
    const char *text = getenv("TEXT");
    known();
    unterminated();
    if (!text) return 0;
    unknown(text);
    measured(text);
    if (any()) free((char *)text);  // expect: error invalid-free
}
