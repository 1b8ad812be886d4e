// options: {"library": true}
#include <stddef.h>

struct small { int *counter; int step; };
struct large { int table[8]; int *counter; };
struct stream { int is_large; void *state; void *bytes; };

static int read_small(const struct small *s) { return s->counter ? *s->counter : s->step; }
static int read_large(const struct large *l) { return l->counter ? *l->counter : l->table[7]; }
int current(const struct stream *stream) {
    if (!stream->state) return 0;
    return stream->is_large ? read_large(stream->state) : read_small(stream->state);
}

int step_of(void *state) { struct small *s = state; return s->step; }
int step_of_next(void *state) { struct small *s = state; return s[1].step; }  // expect: error out-of-bounds
int handed_on(void *state) { return step_of(state); }

// What is also taken for bytes gets no type.
int first_byte(void *state) { unsigned char *bytes = state; return *bytes; }  // expect: alarm out-of-bounds
int either(void *state, int raw) {
    struct small *s = state;
    return raw ? first_byte(state) : s->step;  // expect: alarm out-of-bounds
}

void free(void *);
int after_free(void *state) { free(state); struct small *s = state; return s->step; }  // expect: error dangling-pointer

// Which record a typed argument points to is known, so mixing them up is the library's own fault.
int last_of(void *state) { struct large *l = state; return l->table[7]; }
int confused(struct small *s, struct large *l, int first) {
    void *state = first ? (void *)s : (void *)l;
    struct large *taken = state;
    return taken->table[7];  // expect: alarm out-of-bounds
}
