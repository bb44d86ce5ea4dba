import { type Call, isLinearizable, type Model } from "../history.ts";

type Row = readonly [
  name: string,
  input?: unknown,
  output?: unknown,
  error?: string,
];

/** Whether `model` allows the groups one after another. The calls of a group all overlap. */
export function allows(
  model: Model<unknown>,
  ...groups: (Row | Row[])[]
): boolean {
  const history: Call[] = [];
  for (const group of groups) {
    const start = history.length;
    const rows = (typeof group[0] === "string" ? [group] : group) as Row[];
    for (const [name, input, output, error] of rows) {
      const end = history.length + 1;
      history.push({ thread: "x", name, input, output, error, start, end });
    }
  }
  return isLinearizable(history, model);
}
