/* For harnesses: inputs of unknown value. Any compiler takes this file, and then makes them at random. */
#ifndef CHUKJI_H
#define CHUKJI_H

#include <stddef.h>

#ifdef __CHUKJI__
void __chukji_make_unknown(void *, size_t);
void __VERIFIER_assume(int);
long long __VERIFIER_nondet_longlong(void);
double __VERIFIER_nondet_double(void);

#define chukji_assume(condition) __VERIFIER_assume(!!(condition))
#define chukji_make_unknown(buffer, size) __chukji_make_unknown(buffer, size)

static __inline__ long long chukji_range(long long low, long long high)
{
    long long value = __VERIFIER_nondet_longlong();
    chukji_assume(low <= value && value <= high);
    return value;
}

static __inline__ double chukji_range_double(double low, double high)
{
    double value = __VERIFIER_nondet_double();
    chukji_assume(low <= value && value <= high);
    return value;
}
#else
#include <stdlib.h>

/* Leaves out the runs in which the condition is false. */
#define chukji_assume(condition) ((condition) ? (void)0 : exit(0))

/* Gives the bytes any values. */
static __inline__ void chukji_make_unknown(void *buffer, size_t size)
{
    while (size > 0)
        ((unsigned char *)buffer)[--size] = (unsigned char)rand();
}

/* Any integer from low to high. */
static __inline__ long long chukji_range(long long low, long long high)
{
    unsigned long long step, count = (unsigned long long)high - (unsigned long long)low + 1;
    chukji_assume(low <= high);
    chukji_make_unknown(&step, sizeof step);
    return (long long)((unsigned long long)low + (count ? step % count : step));
}

/* Any number from low to high. */
static __inline__ double chukji_range_double(double low, double high)
{
    double share = (double)rand() / RAND_MAX, value = low * (1 - share) + high * share;
    chukji_assume(low <= high);
    return value >= low && value <= high ? value : low;
}
#endif

/* Fills the buffer, of at least one byte, with any string that fits. */
static __inline__ void chukji_make_string(char *buffer, size_t size)
{
    chukji_make_unknown(buffer, size);
    buffer[size - 1] = '\0';
}

#endif
