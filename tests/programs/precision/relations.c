#include <stdlib.h>
volatile int input;

static int search(const int *sorted, int count, int key) {
    int low = 0, high = count - 1;
    while (low <= high) {
        int middle = low + (high - low) / 2;
        if (sorted[middle] == key) return middle;
        if (sorted[middle] < key) low = middle + 1; else high = middle - 1;
    }
    return -1;
}

static int last_and_beyond(const int *values, int count) {
    int last = 0;
    for (int i = 0; i <= count; i++) last = values[i];  // expect: alarm out-of-bounds
    return last;
}

int main(void) {
    int count = input;
    if (count <= 0 || count > 100000) return 0;
    int *values = malloc(count * sizeof *values);
    if (!values) return 0;
    for (int i = 0; i < count; i++) values[i] = input;
    int found = search(values, count, input);
    if (found >= 0) values[found] = 0;
    int *zeros = calloc(count, sizeof *zeros);
    return zeros && input ? last_and_beyond(zeros, count) : 0;
}
