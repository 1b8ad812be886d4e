#include <stdlib.h>
struct node { int weight; struct node *next; };
volatile int more;

int main(void) {
    struct node *head = NULL;
    while (more) {
        struct node *node = malloc(sizeof *node);
        if (node == NULL) break;
        node->weight = 1 + (more & 7);
        node->next = head;
        head = node;
    }
    int least = 100;
    for (struct node *each = head; each; each = each->next)
        if (100 / each->weight < least) least = 100 / each->weight;
    return least + head->weight;  // expect: alarm null-dereference
}
