/* Read before each file. The types in this declaration tell the front end about the target. */
#pragma clang system_header
static int (*__chukji_target)(char, int, long, __SIZE_TYPE__, __WCHAR_TYPE__, double,
    void *, char (*)[__BYTE_ORDER__], char (*)[__LDBL_MANT_DIG__]);

#define __CHUKJI__ 1
