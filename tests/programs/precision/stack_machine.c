volatile unsigned char port;
enum { PUSH, ADD, DUP, DROP, SWAP, HALT };
struct machine { short stack[32]; int top; unsigned pc; };
static unsigned char code[256];

static int step(struct machine *m) {
    if (m->pc >= sizeof code) return -1;
    switch (code[m->pc++]) {
    case PUSH:
        if (m->top >= 32 || m->pc >= sizeof code) return -1;
        m->stack[m->top++] = code[m->pc++];
        break;
    case ADD:
        if (m->top < 2) return -1;
        m->stack[m->top - 2] += m->stack[m->top - 1];
        m->top--;
        break;
    case DUP:
        if (m->top < 1 || m->top == 32) return -1;
        m->stack[m->top] = m->stack[m->top - 1];
        m->top++;
        break;
    case DROP:
        if (m->top) m->top--;
        break;
    default:
        return 1;
    }
    return 0;
}

int main(void) {
    struct machine m;
    m.top = 0;
    m.pc = 0;
    for (int i = 0; i < 256; i++) code[i] = port;
    while (step(&m) == 0) {}
    return m.top ? m.stack[m.top - 1] : 0;
}
