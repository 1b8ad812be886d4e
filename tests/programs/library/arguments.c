#include <stdio.h>
#include <string.h>
int any(void);

int main(int argc, char **argv) {
    puts(argv[0]);
    if (argc > 1) puts(argv[1]);
    if (argc == 3) puts(argv[2]);
    for (int i = 1; i < argc; i++) printf("%s\n", argv[i]);
    if (any()) puts(argv[1]);  // expect: alarm null-dereference
    if (any()) return argv[2] != NULL;  // expect: alarm out-of-bounds
    for (long i = 1; i <= argc; i++)
        if (any()) return strlen(argv[i]) > 0;  // expect: alarm null-dereference
    return argv[0][1];  // expect: alarm out-of-bounds
}
