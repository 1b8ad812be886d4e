// options: {"library": true}
#include <stdlib.h>

struct reader { const unsigned char *bytes; size_t size, at; };

static int list(struct reader *in) {
    if (in->at + 2 > in->size) return 0;
    if (in->bytes[in->at++] != '(') return 1;
    if (!list(in)) return 0;
    return in->at < in->size && in->bytes[in->at++] == ')';
}

int read_list(const unsigned char *bytes, size_t size) {
    struct reader in = {bytes, size, 0};
    return list(&in) && in.bytes[in.at - 1];
}

static int trusting(struct reader *in) {
    if (in->at >= in->size) return 0;
    if (in->bytes[in->at++] != '(') return 1;
    if (!trusting(in)) return 0;
    return in->bytes[in->at] == ')';  // expect: alarm out-of-bounds
}

int read_trusting(const unsigned char *bytes, size_t size) {
    struct reader in = {bytes, size, 0};
    return trusting(&in);
}

static void stretch(struct reader *in, int depth) {
    if (depth <= 0) in->size++;
    else stretch(in, depth - 1);
}

int read_stretched(const unsigned char *bytes, size_t size, int depth) {
    struct reader in = {bytes, size, 0};
    stretch(&in, depth);
    return in.size ? bytes[in.size - 1] : 0;  // expect: alarm out-of-bounds
}

struct writer { char *bytes; size_t size, used; };

static char *reserve(struct writer *out, size_t more) {
    size_t needed = out->used + more;
    if (needed > out->size) {
        if (needed > 100000) abort();
        char *grown = realloc(out->bytes, 2 * needed);
        if (!grown) abort();
        out->bytes = grown;
        out->size = 2 * needed;
    }
    return out->bytes + out->used;
}

static void nest(struct writer *out, int depth) {
    reserve(out, 2)[1] = '(';
    out->used += 2;
    if (depth > 0) nest(out, depth - 1);
    reserve(out, 1)[1] = ')';  // expect: alarm out-of-bounds
}

void write_nested(int depth) {
    struct writer out = {malloc(16), 16, 0};
    if (out.bytes) nest(&out, depth);
}

int read_another_list(const unsigned char *bytes, size_t size) {
    struct reader in = {bytes, size, 0};
    return list(&in);
}
