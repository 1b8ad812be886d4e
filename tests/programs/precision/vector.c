#include <stdlib.h>
#include <string.h>
volatile int input;
struct vector { int *items; size_t length, capacity; };

static int push(struct vector *v, int item) {
    if (v->length == v->capacity) {
        size_t capacity = v->capacity ? 2 * v->capacity : 4;
        if (capacity > 1000000) return -1;
        int *items = realloc(v->items, capacity * sizeof *items);
        if (!items) return -1;
        v->items = items;
        v->capacity = capacity;
    }
    v->items[v->length++] = item;
    return 0;
}

int main(void) {
    struct vector v = {0};
    while (input)
        if (push(&v, input) != 0) break;
    for (size_t i = 0; i < v.length; i++) v.items[i] = 0;
    free(v.items);
    return 0;
}
