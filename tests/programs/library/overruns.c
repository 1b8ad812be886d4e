// options: {"library": true}
#include <string.h>

static int total;
struct slot { unsigned words[4]; int *counter; };

int by_copy(const char *text, size_t size) {
    struct slot slot = {{0}, &total};
    if (size > sizeof slot) return 0;
    memcpy(slot.words, text, size);  // expect: alarm out-of-bounds
    return *slot.counter;
}
int by_copy_that_fits(const char *text, size_t size) {
    struct slot slot = {{0}, &total};
    if (size > sizeof slot.words) return 0;
    memcpy(slot.words, text, size);
    return *slot.counter;
}
int by_store(unsigned index) {
    struct slot slot = {{0}, &total};
    unsigned *words = slot.words;
    words[index % 5] = 7;  // expect: alarm out-of-bounds
    return *slot.counter;
}
int by_clearing(size_t size) {
    struct slot slot = {{0}, &total};
    if (size > sizeof slot) return 0;
    memset(&slot, 0, size);  // expect: alarm out-of-bounds
    return *slot.counter;  // expect: alarm null-dereference
}
