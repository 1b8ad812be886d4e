/* No include guard: each inclusion looks at NDEBUG again. */
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
void __chukji_assert(int);
#define assert(...) __chukji_assert(!!(__VA_ARGS__))
#endif

#if !defined static_assert && (!defined __STDC_VERSION__ || __STDC_VERSION__ < 202311L)
#define static_assert _Static_assert
#endif
