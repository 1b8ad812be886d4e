// A function without a body may leave a pointer as it was, so the next one still reaches its target.
#include <assert.h>
#include <stdlib.h>
struct job { int *result; void (*finish)(void); };
void submit(struct job *job);
void submit_copy(struct job job);
void read_level(int *level);
void read_bytes(char *bytes);
static int result, other, finished;
static void finish(void) { finished = 1; }

int main(void) {
    struct job job = {&result, finish};
    submit(&job);
    result = finished = 0;
    submit(&job);
    assert(result == 0);  // expect: alarm assertion
    assert(finished == 0);  // expect: alarm assertion
    result = 0;
    submit_copy(job);
    assert(result == 0);  // expect: alarm assertion

    struct job *queued = malloc(sizeof *queued);
    if (!queued) return 0;
    *queued = (struct job){&other, 0};
    submit(queued);
    other = 0;
    submit(queued);
    assert(other == 0);  // expect: alarm assertion

    int level = 0;
    char *bytes = calloc(16, 1);
    for (int turn = 0; turn < 2; turn++) {
        read_level(&level);
        read_bytes(bytes);
    }
    assert(other == 0);
    return 0;
}
