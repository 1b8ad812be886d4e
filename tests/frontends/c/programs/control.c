#include <assert.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>

#define LOOP(start, test, step) for (start; test; step)

static int trail;
static void note(int *digit) { trail = trail % 1000 * 10 + *digit; }
__attribute__((constructor(200))) static void second(void) { trail = trail * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { trail = trail * 10 + 1; }

static int cleanups(void)
{
    int outer __attribute__((cleanup(note))) = 3;
    for (int i = 0; i < 2; i++) {
        int inner __attribute__((cleanup(note))) = i + 1;
        if (i == 0)
            continue;
        goto out;
    }
out:
    return trail;
}

static int duff(int count)
{
    int total = 0, rounds = (count + 2) / 3;
    switch (count % 3) {
    case 0: do { total++;
        __attribute__((fallthrough));
    case 2: total++;
    case 1: total++;
        } while (--rounds > 0);
    }
    return total;
}

static int classify(unsigned char c)
{
    switch (c) {
        int skipped;
    case '0' ... '9': skipped = 1; return skipped;
    default: break;
    case 200: return 2;
    }
    return 0;
}

static int threaded(const char *code)
{
    static const void *const steps[] = {&&stop, &&add};
    int total = 0;
    goto *steps[*code++ - '0'];
add:
    total++;
    goto *(&&stop + (*code++ == '1' ? &&add - &&stop : 0));
stop:
    return total;
}

static int kept_alive(void)
{
    int *seen = 0;
again:
    if (seen)
        return *seen;
    int later = 4;
    seen = &later;
    goto again;
}

struct triple { char bytes[20]; };
static long sum_list(int count, va_list list) { return count ? va_arg(list, long) : 0; }
static long sum(int count, ...)
{
    va_list list, copy;
    va_start(list, count);
    long total = va_arg(list, double);
    total += va_arg(list, struct triple).bytes[19];
    va_copy(copy, list);
    total += sum_list(count, copy);
    total += va_arg(list, long);
    va_end(copy), va_end(list);
    return total;
}

static int old_style(c, f, a) char c; float f; int a[]; { return c + (int)f + a[1]; }
static int row_sum(int n, int rows[][n]) { return rows[1][n - 1] + (int)(sizeof *rows / sizeof(int)); }

static int variable_arrays(int n)
{
    typedef int row[n++];
    row grid[n];
    n = 100;
    grid[1][1] = 5;
    row *cursor = grid;
    assert(sizeof grid == 6 * sizeof(int) && ++cursor - grid == 1 && sizeof(char[n++]) == 100 && n == 101);
    return row_sum(2, grid);
}

static jmp_buf buffer;
static void escape(int code) { longjmp(buffer, code); }
static int caught(int untouched)
{
    switch (setjmp(buffer)) {
    case 0: escape(2); return -1;
    case 2: escape(0); return -1;
    default: return untouched;
    }
}

int target(void) { return 7; }
int other_name(void) __attribute__((alias("target")));

int main(void)
{
    assert(trail == 12);
    trail = 0;
    assert(cleanups() == 12 && trail == 123);
    int i = 0;
    LOOP(, i < 2, ) i++;
    LOOP(i++, , ) break;
    LOOP(, , i++) if (i == 5) break;
    assert(i == 5 && duff(7) == 7 && classify('5') == 1 && classify(200) == 2 && classify('a') == 0);
    assert(threaded("1110") == 3 && kept_alive() == 4 && sum(1, 1.0f, (struct triple){{[19] = 2}}, 4L) == 11);
    assert(old_style(257, 2.5, (int[]){0, 3}) == 6 && variable_arrays(2) == 7);
    assert(caught(9) == 9 && other_name() == 7);

    atomic_int shared = 1;
    int expected = 0, plain = 6;
    assert(atomic_fetch_add(&shared, 2) == 1 && !atomic_compare_exchange_strong(&shared, &expected, 5));
    assert(expected == 3 && atomic_compare_exchange_strong(&shared, &expected, 5) && shared++ == 5);
    assert(__sync_fetch_and_sub(&plain, 1) == 6 && __sync_val_compare_and_swap(&plain, 5, 8) == 5);
    assert(__atomic_and_fetch(&plain, 12, __ATOMIC_SEQ_CST) == 8 && __atomic_exchange_n(&plain, 1, 0) == 8);
    __asm__ volatile("" ::: "memory");
    return plain - 1;
}
