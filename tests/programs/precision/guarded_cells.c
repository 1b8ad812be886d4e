#include <stdlib.h>
volatile unsigned char port;
struct node { struct node *next; int weight; };
static unsigned char codes[64];
static int counts[16];

static struct node *last_of(struct node *node) {
    while (node->next) node = node->next;
    return node;
}

int main(void) {
    static struct node nodes[8];
    for (int i = 0; i < 64; i++) codes[i] = port;
    int i = port & 63, j = port & 63;
    if (codes[i] < 16) counts[codes[i]] = 1;
    if (codes[i] < 16) {
        codes[j] = port;
        counts[codes[i]] = 2;  // expect: alarm out-of-bounds
    }
    if (codes[j] < 16) {
        j = port & 63;
        counts[codes[j]] = 3;  // expect: alarm out-of-bounds
    }
    nodes[port & 7].next = &nodes[port & 7];
    struct node *node = &nodes[port & 7];
    if (node->next) {
        nodes[port & 7].weight = 1;
        node->next->weight = 2;
        nodes[port & 7].next = NULL;
        node->next->weight = 3;  // expect: alarm null-dereference
    }
    return last_of(node)->weight;
}
