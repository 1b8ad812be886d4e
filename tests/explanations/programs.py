"""Small random programs whose faults depend on their inputs."""

TYPES = ("int", "int", "int", "unsigned", "unsigned char", "short", "unsigned long", "long")
PRELUDE = """\
#include <assert.h>
#include <stdlib.h>
#include <string.h>
extern volatile unsigned char port;
extern int level;
int sense(void);
void poke(int *);
static const unsigned char table[6] = {3, 0, 9, 4, 4, 12};
struct box { int count; char data[6]; short *at; };
static struct box box = {2};
static short words[8];
static int total = 1;
static int clamp(int value, int limit) { return value > limit ? limit : value; }
static void push(struct box *to, int value) { to->data[to->count++] = (char)value; }
static short *advance(short *from, int by) { return from + by; }
static void bump(void) { total += 2; }
static int depth(int n) { total++; return n > 0 && n < 4 ? depth(n - 1) + 1 : 0; }
static void (*const hook)(void) = bump;
"""
C_STATEMENTS = (
    *("x = E;", "y = E;", "x += K;", "a = E;", "total = E;", "box.count = E;", "x = port;", "y = sense();"),
    *(
        "x = clamp(E, K);",
        "push(&box, x);",
        "bump();",
        "hook();",
        "y = depth(E);",
        "poke(&z);",
        "poke(&total);",
    ),
    *(
        "words[E] = 1;",
        "y = table[E];",
        "x = 100 / (E);",
        "assert(C);",
        "y = 1 << (E);",
        "x = abs((int)(E));",
    ),
    *("p = advance(words, E);", "p += K;", "*p = 2;", "x = p[E];", "box.at = p;", "if (box.at) *box.at = 1;"),
    *("memset(p, 0, E);", "memcpy(words + K, p, E);", "memmove(box.data, table, E);", "memset(&box, 1, K);"),
    *("z = E;", "*r = E;", "r = C ? &total : &box.count;", "((char *)&z)[1] = 1;", "x = (int)(p - words);"),
    "{ char *m = malloc((E) & 15); if (m || C) m[E] = 0; free(m); }",
    "{ int u; if (C) u = 1; y = u; }",
    "{ char v[((E) & 7) + K]; v[E] = 0; }",
    "for (short *q = words; q != words + ((E) & 15); q++) *q = 0;",
    "for (short *q = p; q < words + K; q++) *q = 0;",
)
C_COMPOUNDS = ("if (C) { S } else { S }", "if (C) return 0;", "for (int i = 0; i < V; i++) { x = i; S }")
WHILE_STATEMENTS = ("x := E", "y := E", "a := E", "input(y)", "assert(C)", "assert(C || C)", "x := 10 / (E)")
WHILE_COMPOUNDS = (
    *("if (C) { S } else { S }", "if (?) { S }", "i := 0; while (i < V) { S; i := i + K }"),
    *("r := r / 2 + V; assert(r < K)", "assume(C || C)"),
)


class _Filler:
    def __init__(self, random, names, operators, statements, compounds, separator):
        self.random, self.names, self.operators = random, names, operators
        self.statements, self.compounds, self.separator = statements, compounds, separator

    def fill(self, template, depth):
        pick = self.random.choice
        holes = {
            "V": lambda: pick(self.names),
            "K": lambda: str(self.random.randint(1, 8)),
            "E": lambda: self.fill(pick(["V", "V", "K", "V O K", "V O V", "(V O K) O V"]), depth),
            "O": lambda: pick(self.operators),
            "C": lambda: self.fill(f"(E) {pick(['<', '<=', '==', '!=', '>'])} {pick('KKV')}", depth),
            "S": lambda: self.block(depth - 1, 2),
        }
        return "".join(holes[letter]() if letter in holes else letter for letter in template)

    def block(self, depth, most):
        kinds = [
            self.compounds if depth and self.random.random() < 0.3 else self.statements for _ in range(most)
        ]
        return self.separator.join(self.fill(self.random.choice(kind), depth) for kind in kinds)


def c_program(random):
    """The parameters of `f`, and the text."""
    parameters = ", ".join(f"{random.choice(TYPES)} {name}" for name in "abc")
    names = [*"aabbccxxy", *random.sample(["z", "total", "box.count", "level", "*r"], 2)]
    operators = [*"+++--*/%&", ">>"]
    body = _Filler(random, [f"({n})" for n in names], operators, C_STATEMENTS, C_COMPOUNDS, "\n").block(2, 5)
    start = "int x = 0, y = 1, z = 2, *r = &z; short *p = words;"
    return parameters, f"{PRELUDE}int f({parameters}) {{\n{start}\n{body}\nreturn x;\n}}\n"


def while_program(random):
    """The declarations, and the commands."""
    filler = _Filler(random, "aabbxy", "+++--*%", WHILE_STATEMENTS, WHILE_COMPOUNDS, ";\n")
    return "real r;", f"x := 0; y := 1;\n{filler.block(2, 4)}"
