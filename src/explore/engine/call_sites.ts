/** Finds the line of the case that has called into the engine. */

type AnyFunction = (...args: never[]) => unknown;

const FRAME = /^\s+at (?:async )?(?:(.*?) \()?(.+:\d+):\d+\)?$/gm;
const RUNTIME_FILE = /^(node|ext|bun|native|internal):/;
const STACK_FRAMES = 40;
/** A file is named by this many of the last parts of its path. */
const PATH_PARTS = 2;

const ENGINE_FOLDER = [...String(new Error().stack).matchAll(FRAME)][0]?.[2]
  .replace(/[^\\/]*$/, "");

const stackHere = (): string => String(new Error().stack);
const tailCaller = (): string => stackHere();
const DROPS_TAIL_CALLERS = !tailCaller().includes(tailCaller.name);

/** The methods whose lookups `noteLookups` watches. */
const tracked: [holder: object, name: string][] = [];
/** Where the innermost call of such a method looked it up. */
let lookupSite: string | undefined;

/** The first `file:line` of a stack that is inside neither the runtime nor the engine. */
export function siteOf(stack: unknown): string | undefined {
  for (const [, name, site] of String(stack).matchAll(FRAME)) {
    if (lookupSite !== undefined && name?.endsWith(callFromSite.name)) {
      return lookupSite;
    }
    if (!RUNTIME_FILE.test(site) && !site.startsWith(ENGINE_FOLDER)) {
      return site;
    }
  }
}

export function callSite(): string | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = STACK_FRAMES;
  const { stack } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return siteOf(stack);
}

/** Whether the running `callee` was called by the runtime's own code. */
export function isCalledByRuntime(callee: AnyFunction): boolean {
  const holder: { stack?: string } = {};
  Error.captureStackTrace(holder, callee);
  // On Bun, a function of the language, such as `new Promise`, may stand in for a tail caller.
  const site = [...String(holder.stack).matchAll(FRAME)].map(([, , site]) =>
    site
  )
    .find((site) => !site.startsWith("native:"));
  return RUNTIME_FILE.test(site ?? "");
}

/** `file:line` without most of the path. */
export function shortSite(site: string): string {
  return site.split(/[\\/]/).slice(-PATH_PARTS).join("/");
}

/** Replaces a method whose callers a trace should name. */
export function replaceTracked(
  holder: object,
  name: string,
  method: AnyFunction,
): void {
  Object.defineProperty(holder, name, { value: method });
  tracked.push([holder, name]);
}

/**
 * Notes where each tracked method is looked up, while `isWanted`, until the result is called.
 * Bun drops the frame of a function that ends in a call, but it is still there at the lookup.
 */
export function noteLookups(isWanted: () => boolean): () => void {
  if (!DROPS_TAIL_CALLERS) return () => {};
  const undo = tracked.flatMap(([holder, name]) => {
    const descriptor = Object.getOwnPropertyDescriptor(holder, name)!;
    if (!descriptor.configurable) return [];
    Object.defineProperty(holder, name, {
      get() {
        if (!isWanted()) return descriptor.value;
        const site = callSite();
        return function (this: unknown, ...args: never[]): unknown {
          return callFromSite(site, () => descriptor.value.apply(this, args));
        };
      },
      set: (value) => descriptor.value = value,
    });
    return () => Object.defineProperty(holder, name, descriptor);
  });
  return () => undo.forEach((restore) => restore());
}

function callFromSite(site: string | undefined, call: () => unknown): unknown {
  const outer = lookupSite;
  lookupSite = site;
  try {
    return call();
  } finally {
    lookupSite = outer;
  }
}
