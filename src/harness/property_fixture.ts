/** The fixed seed and size of the property tests. */
export const QUICK = { seed: 20261221, numRuns: 100 };
