#pragma once
#include <__chukji_common.h>

typedef struct __jmp_buf_tag { void *__words[25]; } jmp_buf[1];

int setjmp(jmp_buf);
#define setjmp setjmp
__CHUKJI_NORETURN void longjmp(jmp_buf, int);

#ifdef __CHUKJI_POSIX
typedef jmp_buf sigjmp_buf;
int _setjmp(jmp_buf), sigsetjmp(sigjmp_buf, int);
__CHUKJI_NORETURN void _longjmp(jmp_buf, int), siglongjmp(sigjmp_buf, int);
#endif
