/*
 * What the C drivers share. A driver reads a count from each line of its input, does that much
 * work, and answers with one line: the nanoseconds taken and a checksum. Warm-up, sampling and
 * the verdict on the checksum belong to the runner (driver.ts), as they do for every subject.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static uint64_t now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000000u + (uint64_t)now.tv_nsec;
}

/* The alarm ends an iteration that hangs, even if the runner is gone. Waiting has no limit. */
static int next_count(uint32_t *count) {
  alarm(0);
  if (scanf("%u", count) != 1) return 0;
  alarm(60);
  return 1;
}

static void answer(uint64_t elapsed_ns, uint32_t checksum) {
  printf("%llu %u\n", (unsigned long long)elapsed_ns, checksum);
  fflush(stdout);
}

static void fail(const char *message) {
  fprintf(stderr, "%s\n", message);
  exit(1);
}
