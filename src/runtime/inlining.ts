/** Whether the engine is JavaScriptCore, whose costs are not those of V8. */
export const IS_BUN: boolean = "Bun" in globalThis;

/**
 * `fn`, as a function that V8 tells from the others of its kind: it inlines none at a call that has
 * seen two. Bun gets `fn` itself, since there this would cost a sixth of a short call's speed.
 */
export function distinctCopy<Args extends unknown[], R>(
  fn: (...args: Args) => R,
): (...args: Args) => R {
  return IS_BUN ? fn : fn.bind(undefined);
}
