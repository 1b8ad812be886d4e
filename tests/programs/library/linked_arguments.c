// options: {"library": true}
#include <assert.h>

struct link { struct link *next; int kind; };
struct file { struct link *next; int kind; long position; };
struct volume { struct link *open; };

static int is_open(const struct link *list, const struct link *wanted) {
    for (; list; list = list->next)
        if (list == wanted) return 1;
    return 0;
}

int tell(struct volume *volume, struct file *file) {
    assert(is_open(volume->open, (struct link *)file));  // expect: alarm assertion
    file->kind = 1;
    if (volume->open) volume->open->kind = 0;
    return 100 / file->kind;  // expect: alarm division-by-zero
}

long first_position(const struct volume *volume) {
    const struct file *file = (const struct file *)volume->open;
    return file ? file->position : 0;  // expect: alarm out-of-bounds
}

int alone_in_a_ring(const struct link *link, int total) {
    return link->next == link ? 100 / total : 0;  // expect: alarm division-by-zero
}
