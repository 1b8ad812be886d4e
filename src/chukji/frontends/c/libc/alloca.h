#pragma once
#include <__chukji_common.h>

void *alloca(size_t);
