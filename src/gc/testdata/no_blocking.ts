// This is what a browser's main thread does.
Atomics.wait = () => {
  throw new TypeError("Atomics.wait cannot be called in this context");
};
const { GcLock } = await import("../lock.ts");

try {
  GcLock.create().lockThread();
} catch (error) {
  console.log(error.message);
}
