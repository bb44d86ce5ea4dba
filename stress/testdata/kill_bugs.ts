/** Bugs for `fault-kill` to find. Each shows in the first wave of its primitive, wherever the kills land. */
import { Queue } from "../../mod.ts";
import { OpenArea } from "../../src/internal.ts";
import { type PlantedBug, replace } from "./planted_bug.ts";

/** More than the calls in flight of one victim can explain. */
const LOST_VALUES = 20;

export const KILL_BUGS: readonly PlantedBug[] = [
  {
    scenario: "fault-kill",
    description: "more is lost than the calls in flight",
    failure:
      /lost: \d+ sent, but never popped, where the calls in flight explain \d/,
    threads: 1,
    cycles: 1,
    install() {
      let lost = 0;
      replace(Queue.prototype, "pushMany", (pushMany, values) => {
        if (lost < LOST_VALUES) lost += values.length;
        else pushMany(values);
      });
    },
  },
  {
    scenario: "fault-kill",
    description: "nobody cleans up after a worker in an Area",
    // If the dead end does not stop the survivors, it still keeps its place, or sets no failure.
    failure:
      /^hang: .*\n(.*\n)*stuck in the area, |Cannot share the reader|vague: a writer was killed/,
    waits: true,
    threads: 1,
    cycles: 2,
    install: () => replace(OpenArea.prototype, "recover", () => {}),
  },
  {
    scenario: "fault-kill",
    description: "forcePush loses more than the calls in flight",
    failure: /lost: \d+ sent, but never popped, where the calls in flight/,
    threads: 1,
    cycles: 3,
    install() {
      let lost = 0;
      replace(
        Queue.prototype,
        "forcePush",
        (forcePush, value) =>
          lost++ < LOST_VALUES ? undefined : forcePush(value),
      );
    },
  },
];
