#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

enum { NEGATIVE = -2, LARGE = 30000 };
struct bits { int low : 3; unsigned high : 5; _Bool flag : 1; unsigned : 0; unsigned long long wide : 40; };
struct pair { int first; struct { int second[2]; }; };
struct __attribute__((packed)) packed { char tag; int32_t value; };
typedef int byte __attribute__((mode(QI)));

static struct pair make(int n) { return (struct pair){n, {{n + 1, n + 2}}}; }
static int twice(int n) { return 2 * n; }

int main(void)
{
    unsigned char small = 250;
    small += 10, small <<= 6, small--;
    assert(small == 255 && small++ == 255 && small == 0);
    signed char negative = -7;
    negative /= 2u;
    assert(negative == -4 && -7 / 2 == -3 && -7 % 2 == -1 && -7 >> 1 == -4 && !(negative < 1u));
    int whole = 7;
    whole *= 0.5;
    assert(whole == 3 && ~whole == -4 && ~0u == UINT_MAX && NEGATIVE * 2 == -4 && sizeof(byte) == 1);
    _Bool truth = 0.5;
    truth++;
    assert(truth == 1 && (truth -= 3) == 1 && (_Bool)256 && (char)'\xff' == '\xff');

    struct bits bits = {-1, 31, 2, 1ULL << 39};
    assert(bits.low == -1 && (bits.high += 2) == 1 && bits.flag && bits.wide >> 39 == 1 && bits.high - 2 < 0);
    assert((bits.low = whole + 1) == -4 && bits.high-- == 1 && --bits.high == 31);
    struct packed packed = {1, 0x01020304};
    assert(sizeof packed == 5 && packed.value == 0x01020304);

    int array[3] = {1, 2, 3}, *cursor = array, index = 0;
    assert(*cursor++ == 1 && 1[cursor] == 3 && &array[3] - cursor == 2 && array[index++] == 1 && index == 1);
    assert(make(1).second[1] == 3 && (index ? make(2) : make(3)).first == 2);
    assert(offsetof(struct pair, second[index]) == 2 * sizeof(int));
    unsigned count = 3, turns = 0;
    while (count--)
        turns++;
    assert(turns == 3 && count == UINT_MAX);

    assert((index++ ?: 9) == 1 && index == 2 && (0 ?: 9) == 9 && ({ int n = 2; n * index; }) == 4);
    assert(_Generic(small, char: 1, unsigned char: 2, default: 3) == 2 && _Generic(1.0, int: 1, default: 3) == 3);
    *&_Generic(0, long: whole, int: index) = 5;
    assert(index == 5 && __builtin_choose_expr(sizeof(char) == 1, 1, 2) == 1 && (*&twice)(2) == 4);
    assert(__builtin_types_compatible_p(int, signed) && __builtin_expect(index, 0) == 5);
    union number { int n; float f; } number = (union number)index;
    assert(number.n == 5);

    double zero = 0, huge = HUGE_VAL;
    assert(signbit(-zero) && !signbit(zero) && isinf(-huge) == -1 && isnan(huge - huge) && !(huge - huge < 0));
    assert(fpclassify(zero) == FP_ZERO && fpclassify(1e-40f) == FP_SUBNORMAL && isnormal(1.0) && !isfinite(huge));
    assert(isunordered(NAN, zero) && islessgreater(zero, 1.0) && (float)16777217 == 16777216 && 0x1.8p1L == 3);
    assert(sizeof(long double) == sizeof(double) || 0.1L != 0.1);

    int sum;
    assert(__builtin_add_overflow(INT_MAX, index, &sum) && sum == INT_MIN + 4);
    assert(!__builtin_mul_overflow(index, 51, &small) && small == 255 && __builtin_sub_overflow(0, 1, &count));

    _Complex double z = 1 + 2.0i;
    z *= z;
    assert(__real__ z == -3 && __imag__ ~z == -4 && z + 3 == 4.0i && (double)z == -3 && !!z);
#ifdef __SIZEOF_INT128__
    static unsigned __int128 vast = (unsigned __int128)1 << 100;
    assert(vast >> 99 == 2);
#endif
    return 0;
}
