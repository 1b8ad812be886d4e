/* What several headers share. Layouts and numbers are those of Linux, whose headers a file may get instead. */
#pragma once

#define __need_size_t
#define __need_NULL
#include <stddef.h>

#define __CHUKJI_NORETURN __attribute__((__noreturn__))
#if !defined __STRICT_ANSI__ || defined _POSIX_C_SOURCE || defined _XOPEN_SOURCE || defined _GNU_SOURCE
#define __CHUKJI_POSIX 1
#endif
