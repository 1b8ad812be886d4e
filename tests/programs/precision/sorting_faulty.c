#include <stdlib.h>
volatile int input;
static void insertion(int *a, int n) {
    for (int i = 1; i < n; i++) {
        int key = a[i], j = i - 1;
        while (a[j] > key && j >= 0) { a[j + 1] = a[j]; j--; }  // expect: alarm out-of-bounds
        a[j + 1] = key;
    }
}
static void sift(int *a, int root, int n) {
    for (int child; (child = 2 * root + 1) < n; root = child) {
        if (a[child + 1] > a[child]) child++;  // expect: alarm out-of-bounds
        if (a[root] >= a[child]) return;
        int t = a[root]; a[root] = a[child]; a[child] = t;
    }
}
static void merge(const int *a, int n, const int *b, int m, int *out) {
    int i = 0, j = 0, k = 0;
    while (i < n && j < m) out[k++] = a[i] < b[j] ? a[i++] : b[j++];
    while (i < n) out[k++] = a[i++];
    while (j < m) out[k++] = b[j++];
}
static void quick(int *a, int lo, int hi) {
    if (lo >= hi) return;
    int p = a[hi], i = lo;
    for (int j = lo; j < hi; j++) if (a[j] < p) { int t = a[i]; a[i] = a[j]; a[j] = t; i++; }
    a[hi] = a[i]; a[i] = p;
    quick(a, lo, i - 1);
    quick(a, i + 1, hi);
}
int main(void) {
    int n = input;
    static int fixed[500], both[1000];
    if (n < 1 || n > 500) return 0;
    int *a = calloc(n, sizeof *a);
    if (!a) return 0;
    for (int i = 0; i < n; i++) a[i] = fixed[i] = input;
    insertion(a, n);
    for (int i = n / 2 - 1; i >= 0; i--) sift(a, i, n);
    merge(a, n, fixed, n, both);
    quick(fixed, 0, n - 1);
    free(a);
    return 0;
}
