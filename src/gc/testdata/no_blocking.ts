import "../../harness/no_blocking_fixture.ts";

const { GcLock } = await import("../lock.ts");

try {
  GcLock.create().lockThread();
} catch (error) {
  console.log(error.message);
}
