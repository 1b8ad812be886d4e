// options: {"effort": "high"}
volatile unsigned input;
struct file { const char *data; unsigned size, at; };
static int at_end(struct file *f) { return f->at == f->size ? 1 : 0; }
static int next(struct file *f) { if (at_end(f)) return -1; else return f->data[f->at++]; }
static char *line(char *to, int room, struct file *f) {
    int n = 0;
    if (at_end(f)) return 0;
    while (n < room - 1 && !at_end(f)) {
        to[n] = f->data[f->at];
        if (to[n] == '\n') break;
        f->at++, n++;
    }
    to[n] = 0;
    return to;
}
static int number(struct file *f) {
    char comment[10000];
    int c = next(f), value = 0;
    while (1) {
        if (c == '#') line(comment, 9000, f);
        if (c >= '0' && c <= '9') break;
        c = next(f);
    }
    while (1) {
        value = value * 10 + (c - '0');
        c = next(f);
        if (c == -1) return value;
        if (c < '0' || c > '9') break;
    }
    return value;
}
static void header(struct file *f, int *w, int *h) { next(f); next(f); *w = number(f); *h = number(f); }
int main(void) {
    static char image[76 * 95];
    struct file f = {"P5\n# made by a program of some kind, version 3.10\n76 95\n255\nxxxxx", input, 0};
    int w, h;
    header(&f, &w, &h);
    image[w * h - 1] = 0;
    return 100 / (h - 9);  // expect: alarm division-by-zero
}
