/*
 * Full collections of one live binary tree by the Boehm-Demers-Weiser collector. The checksum is
 * the number of nodes that a walk finds afterwards.
 *
 * usage: boehm MARKERS NODES, or boehm version
 */
#define GC_THREADS
#include "driver.h"
#include <gc.h>

struct node {
  struct node *left, *right;
};

static struct node *volatile root;

static struct node *build(int size) {
  if (size == 0) return NULL;
  struct node *node = GC_MALLOC(sizeof *node);
  if (!node) fail("out of memory");
  node->left = build(size / 2);
  node->right = build((size - 1) / 2);
  return node;
}

static uint32_t count_nodes(const struct node *node) {
  return node ? 1 + count_nodes(node->left) + count_nodes(node->right) : 0;
}

int main(int argc, char **argv) {
  if (argc == 2) {
    unsigned version = GC_get_version();
    printf("%u.%u.%u\n", version >> 16, version >> 8 & 255, version & 255);
    return 0;
  }
  if (argc != 3) fail("usage: boehm MARKERS NODES, or boehm version");
  int markers = atoi(argv[1]);
  GC_set_markers_count((unsigned)markers);
  /* With interior pointers on, every node would be padded from 16 bytes to 32. */
  GC_set_all_interior_pointers(0);
  GC_INIT();
  GC_start_mark_threads();
  if (GC_get_parallel() + 1 != markers) fail("this libgc cannot mark on that many threads");

  GC_disable();
  root = build(atoi(argv[2]));
  GC_enable();

  for (uint32_t count; next_count(&count);) {
    uint64_t start = now_ns();
    while (count-- > 0) GC_gcollect();
    uint64_t elapsed = now_ns() - start;
    answer(elapsed, count_nodes(root));
  }
  return 0;
}
