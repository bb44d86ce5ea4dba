/** How a bug is planted in the library, for the length of one child process. */

export interface PlantedBug {
  readonly scenario: string;
  /** Finishes the sentence "The scenario fails when …". */
  readonly description: string;
  readonly failure: RegExp;
  /** Whether the failure is found by waiting, so that a test should wait less. */
  readonly waits?: boolean;
  readonly threads?: number;
  readonly cycles?: number;
  /** Runs once in each thread, the main one included. */
  install(): void;
}

type Method = (...args: never[]) => unknown;

/** Replaces a method with `buggy`, which is given the real method, bound, and the arguments. */
export function replace<T, K extends keyof T>(
  owner: T,
  name: K,
  buggy: (
    this: T,
    real: Extract<T[K], Method>,
    ...args: Parameters<Extract<T[K], Method>>
  ) => unknown,
): void {
  const real = owner[name] as Method;
  owner[name] = function (this: T, ...args: never) {
    return buggy.call(this, real.bind(this) as Extract<T[K], Method>, ...args);
  } as T[K];
}

/** Has a getter return `buggy` of its real result. */
export function replaceGetter<T, K extends keyof T>(
  owner: T,
  name: K,
  buggy: (real: T[K]) => T[K],
): void {
  const real = Object.getOwnPropertyDescriptor(owner, name)!.get!;
  Object.defineProperty(owner, name, {
    get() {
      return buggy(real.call(this));
    },
  });
}
