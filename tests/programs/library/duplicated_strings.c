// options: {"library": true}
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry { char *key, *text; };

static void *allocate(size_t size) { return malloc(size); }

static char *duplicate(const char *text) {
    size_t size = strlen(text) + 1;
    char *copy = allocate(size);
    if (copy) memcpy(copy, text, size);
    return copy;
}

int digits_of_a_copy(const struct entry *entry, int which) {
    const char *source = which ? entry->key : entry->text;
    char *copy = source ? duplicate(source) : duplicate("none");
    if (!copy) return 0;
    int found = 0;
    for (const char *at = copy; *at; at++) found |= *at == '1';
    return found;
}

size_t copy_of_a_copy(const struct entry *entry, int turns) {
    char *copy = entry->key ? duplicate(entry->key) : NULL;
    for (int turn = 0; copy && turn < turns; turn++) copy = duplicate(copy);
    return copy ? strlen(copy) : 0;
}

size_t joined(const struct entry *entry) {
    const char *key = entry->key, *text = entry->text;
    if (!key || !text) return 0;
    size_t first = strlen(key), second = strlen(text);
    if (first > 1000 || second > 1000) return 0;
    char *both = malloc(first + second + 2);
    if (!both) return 0;
    sprintf(both, "%s=%s", key, text);
    return strlen(both);
}

size_t one_short(const struct entry *entry) {
    const char *key = entry->key;
    size_t size = key ? strlen(key) : 0;
    char *copy = key ? malloc(size + 1) : NULL;
    if (!copy) return 0;
    memcpy(copy, key, size);
    return strlen(copy);  // expect: alarm uninitialized, alarm out-of-bounds
}

void one_too_many(const struct entry *entry) {
    const char *key = entry->key;
    if (!key) return;
    size_t size = strlen(key) + 2;
    char *copy = malloc(size);
    if (copy) memcpy(copy, key, size);  // expect: alarm out-of-bounds
}

void no_room_for_the_end(const struct entry *entry) {
    const char *key = entry->key;
    if (!key) return;
    char *copy = malloc(strlen(key));
    if (copy) strcpy(copy, key);  // expect: alarm out-of-bounds
}

void length_of_another(const struct entry *entry) {
    const char *key = entry->key, *text = entry->text;
    if (!key || !text) return;
    size_t size = strlen(key) + 1;
    char *copy = malloc(size);
    if (copy) memcpy(copy, text, size);  // expect: alarm out-of-bounds
}

void moved_on(const struct entry *entry) {
    const char *key = entry->key;
    if (!key || !*key) return;
    size_t size = strlen(key) + 1;
    char *copy = malloc(size);
    key++;
    if (copy) memcpy(copy, key, size);  // expect: alarm out-of-bounds
}

void lengthened_through_an_alias(int which) {
    char first[8] = "ab", second[8] = "abc";
    char *text = which ? first : second;
    char *copy = malloc(strlen(text) + 1);
    first[2] = 'c';
    if (copy) strcpy(copy, text);  // expect: alarm out-of-bounds
}

void freed_meanwhile(const struct entry *entry) {
    char *key = entry->key;
    if (!key) return;
    size_t size = strlen(key) + 1;
    char *copy = malloc(size);
    free(key);
    if (copy) memcpy(copy, key, size);  // expect: alarm dangling-pointer
}

size_t leading_digits(const struct entry *entry) {
    const char *key = entry->key;
    size_t count = 0;
    if (!key) return 0;
    while (key[count] >= '0' && key[count] <= '9') count++;
    return count;
}

size_t every_other(const struct entry *entry) {
    const char *key = entry->key;
    size_t count = 0;
    if (!key) return 0;
    while (key[count]) count += 2;  // expect: alarm out-of-bounds
    return count;
}

size_t without_spaces(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++)
        if (*from != ' ') *to++ = *from;
    *to = 0;
    return strlen(text);
}

size_t over_the_end(char *text) {
    if (!*text) return 0;
    text[1] = 'x';
    return strlen(text);  // expect: alarm out-of-bounds
}

void end_overwritten_through_an_alias(const struct entry *entry) {
    char *key = entry->key, *text = entry->text;
    if (!key || !text) return;
    char *copy = malloc(strlen(key) + 1);
    text[0] = 'x';
    if (copy) strcpy(copy, key);  // expect: alarm out-of-bounds
}
