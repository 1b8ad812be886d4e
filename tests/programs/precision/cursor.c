volatile unsigned char port;
volatile unsigned received;

static unsigned sum_fields(const unsigned char *p, const unsigned char *end) {
    unsigned sum = 0;
    while (end - p >= 2) {
        unsigned size = p[1];
        p += 2;
        if (size > (unsigned)(end - p)) break;
        while (size--) sum += *p++;
    }
    return sum;
}

static void copy(char *to, const unsigned char *from, unsigned count) {
    while (count--) *to++ = *from++;
}

static void copy_one_more(char *to, const unsigned char *from, unsigned count) {
    do *to++ = *from; while (count--);  // expect: alarm out-of-bounds
}

int main(void) {
    static unsigned char packet[1500];
    char name[1500];
    for (int i = 0; i < 1500; i++) packet[i] = port;
    unsigned length = received;
    if (length > sizeof packet) return 0;
    copy(name, packet, length);
    copy_one_more(name, packet, length);
    return sum_fields(packet, packet + length) & 1;
}
