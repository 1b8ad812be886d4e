// options: {"library": true}
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; int value; const char *name; };
struct device { int (*read)(const struct device *, void *, size_t); void *(*allocate)(size_t); };

static int stack[4], depth, careless_depth, divisor = 1;
static char *kept;

void push(int value) { if (depth < 4) stack[depth++] = value; }
int pop(void) { return depth > 0 ? stack[--depth] : 0; }
void push_carelessly(int value) { if (careless_depth <= 4) stack[careless_depth++] = value; }  // expect: alarm out-of-bounds
int share(int total) { return total % 100 / divisor; }  // expect: alarm division-by-zero
void reset(void) { divisor = 0; }

void keep(void) { if (!kept) kept = calloc(1, 8); }
int peek(void) { return kept ? kept[7] : 0; }  // expect: alarm dangling-pointer
void drop(void) { free(kept); }  // expect: alarm invalid-free

unsigned sum(const unsigned char *data, size_t length) {
    unsigned total = 0;
    for (size_t i = 0; i < length; i++) total += data[i];
    return total;
}
int last(const int *values, int count) { return values[count]; }  // expect: alarm out-of-bounds
void copy(void *to, const void *from, size_t size) { memcpy(to, from, size); }

size_t letters(const struct node *list) {
    size_t total = 0;
    for (; list; list = list->next) {
        const char *name = list->name;
        if (name) total += strlen(name);
    }
    return total;
}
int second(const struct node *list) { return list->next->value; }  // expect: alarm null-dereference
int optional(int *flag) { return flag == NULL ? *flag : 0; }  // expect: error null-dereference
void greet(FILE *file, const char *name) { fprintf(file, "hello %s", name); }

int from_device(const struct device *device, int wide) {
    int word;
    if (!device->read || !device->allocate) return 0;
    int *block = device->allocate(sizeof word);
    device->read(device, &word, sizeof word);
    if (block) *block = word;
    return wide ? device->read(device, &word, 8) : 0;  // expect: error out-of-bounds
}
