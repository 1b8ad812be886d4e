// A returned record lives until the end of the full expression, and so does an array in it.
volatile int choice;
struct pair { int items[2]; };

static struct pair make(void) { return (struct pair){{1, 2}}; }
static int first(const int *items) { return items[0]; }

int main(void) {
    int total = first(make().items) + make().items[1];
    const int *kept = make().items;
    if (choice) return *kept;  // expect: error dangling-pointer
    if ((kept = make().items) && *kept && choice) return *kept;  // expect: error dangling-pointer
    while (choice && (kept = make().items)) return *kept;  // expect: error dangling-pointer
    switch (*(kept = make().items)) {
    case 1:
        if (choice) return *kept;  // expect: error dangling-pointer
    }
    total += ({ int inner = make().items[0]; inner; }) + first(make().items);
    return total;
}
// returns: 5..5
