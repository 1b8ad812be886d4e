// options: {"library": true}
#include <stddef.h>

struct memory {
    void *(*alloc)(void *context, size_t size);
    void *(*alloc_array)(void *context, unsigned count, unsigned size);
    void *(*calloc)(void *context, size_t size);
    void (*free)(void *context, void *block);
    int *context;
};

int keeps_its_context(const struct memory *m) {
    if (!m->alloc || !m->free || !m->context) return 0;
    int *block = m->alloc(m->context, 2 * sizeof *block);
    if (block) block[1] = 1;
    m->free(m->context, block);
    return *m->context;
}
int zeroed(const struct memory *m) {
    int *block = m->calloc ? m->calloc(m->context, sizeof *block) : NULL;
    return block ? *block : 0;
}
int not_zeroed(const struct memory *m) {
    int *block = m->alloc_array ? m->alloc_array(m->context, 2, sizeof *block) : NULL;
    return block ? block[1] : 0;  // expect: error uninitialized
}
void too_small(const struct memory *m) {
    int *block = m->alloc_array ? m->alloc_array(m->context, 2, sizeof *block) : NULL;
    if (block) block[2] = 0;  // expect: error out-of-bounds
}
void after_free(const struct memory *m) {
    int *block = m->alloc && m->free ? m->alloc(m->context, sizeof *block) : NULL;
    if (!block) return;
    m->free(m->context, block);
    *block = 0;  // expect: error dangling-pointer
}

void *malloc(size_t);
static void *obtain(const struct memory *m, size_t size) { return m->alloc ? m->alloc(m->context, size) : malloc(size); }
int from_either_source(const struct memory *m) {
    int *first = obtain(m, sizeof *first), *second = obtain(m, 2 * sizeof *second);
    if (!first || !second) return 0;
    *first = second[1] = 1;
    return *first / second[1];
}
