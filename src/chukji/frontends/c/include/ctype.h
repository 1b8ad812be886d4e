/* Functions, where other libraries have macros that index a table. */
#pragma once

int isalnum(int), isalpha(int), isblank(int), iscntrl(int), isdigit(int), isgraph(int), islower(int);
int isprint(int), ispunct(int), isspace(int), isupper(int), isxdigit(int), tolower(int), toupper(int);

#ifndef __STRICT_ANSI__
int isascii(int), toascii(int);
#endif
