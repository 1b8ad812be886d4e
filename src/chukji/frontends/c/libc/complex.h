#pragma once

#define complex _Complex
#define _Complex_I (__extension__ 1.0iF)
#define I _Complex_I
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#define CMPLXF(x, y) __builtin_complex((float)(x), (float)(y))
#define CMPLXL(x, y) __builtin_complex((long double)(x), (long double)(y))

#define __CHUKJI_COMPLEX(T, C, s) \
    C cacos##s(C), casin##s(C), catan##s(C), ccos##s(C), csin##s(C), ctan##s(C); \
    C cacosh##s(C), casinh##s(C), catanh##s(C), ccosh##s(C), csinh##s(C), ctanh##s(C); \
    C cexp##s(C), clog##s(C), cpow##s(C, C), csqrt##s(C), cproj##s(C); \
    T cabs##s(C), carg##s(C); \
    static __inline__ T creal##s(C __z) { return __real__ __z; } \
    static __inline__ T cimag##s(C __z) { return __imag__ __z; } \
    static __inline__ C conj##s(C __z) { return ~__z; }
__CHUKJI_COMPLEX(double, double _Complex, )
__CHUKJI_COMPLEX(float, float _Complex, f)
__CHUKJI_COMPLEX(long double, long double _Complex, l)
