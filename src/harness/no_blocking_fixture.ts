/** Makes this thread refuse to block, as a browser's main thread does. Load the library after it. */
Atomics.wait = () => {
  throw new TypeError("Atomics.wait cannot be called in this context");
};
