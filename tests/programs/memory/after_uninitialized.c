// An uninitialized read gives a value to what it reads, so a second read need not fail.
#include <string.h>
volatile unsigned pick;

int main(void) {
    unsigned char cells[4], text[4];
    unsigned total = cells[pick % 4];  // expect: error uninitialized
    total += cells[0];  // expect: alarm uninitialized
    text[3] = 0;
    total += strlen((char *)text);  // expect: error uninitialized
    return total + text[0];  // expect: alarm uninitialized
}
