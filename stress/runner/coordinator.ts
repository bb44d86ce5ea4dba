/** The main thread's side of the runner: it casts workers and gathers what they count. */
import { WorkerGroup } from "../../src/harness/worker_group.ts";
import { Random } from "../../src/harness/random.ts";
import { Violation } from "../oracles/violation.ts";
import { bump, type Counter, createCounter } from "../support/counter.ts";
import type { ActorRoles, Cue, Exit, Figures } from "./worker_context.ts";
import type { Group, Outputs, Scenario, Settings, Stage } from "./scenario.ts";
import { createCells, readCell } from "./shared_text.ts";
import type { TraceLog } from "./trace.ts";

function failureOf(cue: Cue, exit: { failure: string }): Violation {
  return new Violation(`${cue.name}: ${exit.failure}`);
}

export class CrewStage implements Stage {
  readonly threads: number;
  readonly cycles: number;
  readonly seed: number;
  readonly patienceMs: number;
  readonly random: Random;
  readonly cyclesDone: Counter = createCounter();
  readonly figures: Figures = {};
  /** For each thread by name, whether it has counted anything in any act. */
  readonly worked = new Map<string, boolean>();
  /** The time that acts took, without the time to start workers. */
  playedMs = 0;
  /** Rises whenever a thread starts or ends, which is progress too. */
  entrancesAndExits = 0;
  largestCast = 0;
  startsPending = 0;
  /** Rejected by a failure that no act is waiting to hear of. */
  readonly mishap: PromiseWithResolvers<never> = Promise.withResolvers();

  readonly #scenario: Scenario;
  readonly #worker: URL;
  readonly #trace: TraceLog | undefined;
  readonly #playing = new Set<Cue>();
  #crew: WorkerGroup<ActorRoles> | undefined;
  #streams = 0;

  constructor(
    scenario: Scenario,
    settings: Settings,
    worker: URL,
    trace: TraceLog | undefined,
  ) {
    this.threads = settings.threads;
    this.cycles = settings.cycles;
    this.seed = settings.seed;
    this.patienceMs = settings.patienceMs;
    this.random = new Random(settings.seed);
    this.#scenario = scenario;
    this.#worker = worker;
    this.#trace = trace;
  }

  /** What each unfinished thread is doing, by its name. */
  get activities(): [name: string, activity: string][] {
    return [...this.#playing].map((
      cue,
    ) => [cue.name, readCell(cue.activity, 0)]);
  }

  count(figure: string, amount = 1): void {
    this.figures[figure] = (this.figures[figure] ?? 0) + amount;
  }

  cycle(): void {
    bump(this.cyclesDone);
  }

  async run<const Groups extends readonly Group<unknown>[]>(
    ...groups: Groups
  ): Promise<Outputs<Groups>> {
    const cast = groups.map((group) => this.#cuesFor(group));
    const cues = cast.flat();
    this.largestCast = Math.max(this.largestCast, cues.length);
    if (this.#crew === undefined || this.#crew.size < cues.length) {
      this.#crew?.close();
      this.#crew = await this.#hire(cues.length);
    }
    this.entrancesAndExits++;
    const startedAt = performance.now();
    const exits = this.#crew.launch(
      cues.map((input) => ({ role: "act", input })),
    );
    const outputs = await Promise.all(
      cues.map((cue, i) => this.#follow(cue, exits[i] as Promise<Exit>)),
    );
    this.playedMs += performance.now() - startedAt;
    return cast.map(({ length }) => outputs.splice(0, length)) as Outputs<
      Groups
    >;
  }

  async sacrifice(victim: Group<unknown>): Promise<void> {
    const [input] = this.#cuesFor(victim);
    const crew = await this.#hire(1);
    crew.run([{ role: "act", input }]).then(([exit]) => {
      crew.close();
      if ("failure" in exit) throw failureOf(input, exit);
    }).catch(this.mishap.reject);
  }

  async starting<T>(threads: Promise<T>): Promise<T> {
    this.startsPending++;
    try {
      return await threads;
    } finally {
      this.startsPending--;
    }
  }

  #hire(size: number): Promise<WorkerGroup<ActorRoles>> {
    return this.starting(WorkerGroup.start(this.#worker, size));
  }

  async #follow(cue: Cue, pending: Promise<Exit>): Promise<unknown> {
    this.#playing.add(cue);
    const exit = await pending;
    this.#playing.delete(cue);
    this.entrancesAndExits++;
    if ("failure" in exit) throw failureOf(cue, exit);
    let worked = this.worked.get(cue.name) ?? false;
    for (const [figure, amount] of Object.entries(exit.figures)) {
      this.count(figure, amount);
      worked ||= amount > 0;
    }
    this.worked.set(cue.name, worked);
    return exit.output;
  }

  #cuesFor({ role: play, inputs }: Group<unknown>): Cue[] {
    const { name: scenario, roles } = this.#scenario;
    const role = Object.keys(roles).find((name) => roles[name] === play);
    if (role === undefined) {
      throw new Error(`${play.name} is missing from the roles of ${scenario}`);
    }
    const { threads, cycles, seed, patienceMs } = this;
    return inputs.map((input, index) => ({
      scenario,
      role,
      input,
      index,
      name: inputs.length > 1 ? `${role} ${index}` : role,
      settings: { threads, cycles, seed, patienceMs },
      stream: ++this.#streams,
      cyclesDone: this.cyclesDone,
      activity: createCells(1),
      trace: this.#trace,
    }));
  }
}
