struct ring { unsigned char data[64]; unsigned head, tail, count; };
static struct ring ring;
static unsigned char line[32];
static int length;
volatile unsigned char port;

static int push(struct ring *r, unsigned char byte) {
    if (r->count == sizeof r->data) return -1;
    r->data[r->head] = byte;
    if (++r->head == sizeof r->data) r->head = 0;
    r->count++;
    return 0;
}

static int pop(struct ring *r, unsigned char *byte) {
    if (!r->count) return 0;
    *byte = r->data[r->tail];
    r->tail = (r->tail + 1) % sizeof r->data;
    r->count--;
    return 1;
}

int main(void) {
    for (;;) {
        unsigned char byte;
        if (port & 1) push(&ring, port);
        if (!pop(&ring, &byte)) continue;
        if (byte == '\n') {
            line[length] = 0;  // expect: alarm out-of-bounds
            length = 0;
        } else if (length < 32) {
            line[length++] = byte;
        }
    }
}
