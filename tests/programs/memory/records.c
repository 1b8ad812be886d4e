// returns: 0..0
#include <assert.h>
struct slot { char used; int divisor; const char *name; };
static struct slot slots[100000];
volatile unsigned pick;
union word { unsigned whole; unsigned char bytes[4]; float real; };
struct flags { unsigned mode : 3; int level : 5; };

int main(void) {
    struct slot *slot = &slots[pick % 100000];
    slot->name = "sensor";
    slot->used = 1;
    assert(slots[pick % 100000].divisor == 0);
    const char *name = slots[pick % 100000].name;
    if (name) assert(name[0] == 's');
    if (pick) assert(slots[7].used == 0);  // expect: alarm assertion

    union word word = {0x3f800000};
    assert(word.real == 1.0f && word.bytes[3] == 0x3f);
    word.bytes[0] = 2;
    assert(word.whole == 0x3f800002);
    struct flags flags = {9 & 7, -3};
    flags.mode += 7;
    assert(flags.mode == 0 && flags.level == -3);
    return 0;
}
