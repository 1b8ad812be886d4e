#include <stdio.h>
#include <stdlib.h>
int any(void);

static int whole(FILE *file) {
    int header[2];
    if (fread(header, sizeof *header, 2, file) == 2) return header[1];
    return header[1];  // expect: alarm uninitialized
}

static int counted(FILE *file, size_t size) {
    int sum = 0;
    char *buffer = malloc(size);
    if (!buffer) return 0;
    size_t n = fread(buffer, 1, size, file);
    for (size_t i = 0; i < n; i++) sum ^= buffer[i];
    if (any()) buffer[n] = 0;  // expect: alarm out-of-bounds
    return sum;
}

static void terminated(FILE *file) {
    char text[100];
    size_t n = fread(text, 1, sizeof text - 1, file);
    text[n] = 0;
    puts(text);
    if (any()) fgets(text, 101, file);  // expect: alarm out-of-bounds
}

int main(void) {
    FILE *file = fopen("data", "rb");
    fgetc(file);  // expect: alarm null-dereference
    whole(file);
    counted(file, any());
    terminated(file);
    fprintf(stderr, "%d", fflush(NULL));
    if (any()) free(file);  // expect: error invalid-free
    if (any()) fopen("data", "x");  // expect: error library-precondition
    fclose(file);
    if (any()) fclose(file);  // expect: error dangling-pointer
    fclose(stdout);
    if (any()) puts("closed");  // expect: error dangling-pointer
}
