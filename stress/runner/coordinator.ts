/** The main thread's side of the runner: it gives tasks to workers and adds up their counts. */
import { WorkerGroup } from "../../src/harness/worker_group.ts";
import { Random } from "../../src/harness/random.ts";
import { Violation } from "../oracles/violation.ts";
import { type Counter, createCounter, increment } from "../support/counter.ts";
import type { Figures, Task, TaskResult, TaskRoles } from "./worker_context.ts";
import type {
  Group,
  MainContext,
  Outputs,
  Scenario,
  Settings,
  WatchedThread,
} from "./scenario.ts";
import { createTexts, readText } from "./shared_text.ts";
import type { TraceLog } from "./trace.ts";
import { WatchedWorker } from "./watched_thread.ts";

function failureOf(task: Task, result: { failure: string }): Violation {
  return new Violation(`${task.name}: ${result.failure}`);
}

export class Coordinator implements MainContext {
  readonly threads: number;
  readonly cycles: number;
  readonly seed: number;
  readonly hangTimeoutMs: number;
  readonly random: Random;
  readonly cyclesDone: Counter = createCounter();
  readonly figures: Figures = {};
  /** For each thread by name, whether it has counted anything in any phase. */
  readonly worked = new Map<string, boolean>();
  /** The time that phases took, without the time to start workers. */
  durationMs = 0;
  /** Rises whenever a thread starts or ends, which is progress too. */
  startsAndEnds = 0;
  peakWorkers = 0;
  startsPending = 0;
  /** Rejected by a failure that no phase awaits: a hang, or an error in a victim thread. */
  readonly backgroundFailure: PromiseWithResolvers<never> = Promise
    .withResolvers();

  readonly #scenario: Scenario;
  readonly #worker: URL;
  readonly #trace: TraceLog | undefined;
  readonly #running = new Set<Task>();
  #workers: WorkerGroup<TaskRoles> | undefined;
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
    this.hangTimeoutMs = settings.hangTimeoutMs;
    this.random = new Random(settings.seed);
    this.#scenario = scenario;
    this.#worker = worker;
    this.#trace = trace;
  }

  /** What each unfinished thread is doing, by its name. */
  get activities(): [name: string, activity: string][] {
    return [...this.#running].map((
      task,
    ) => [task.name, readText(task.activity, 0)]);
  }

  count(figure: string, amount = 1): void {
    this.figures[figure] = (this.figures[figure] ?? 0) + amount;
  }

  cycle(): void {
    increment(this.cyclesDone);
  }

  async runPhase<const Groups extends readonly Group<unknown>[]>(
    ...groups: Groups
  ): Promise<Outputs<Groups>> {
    const tasksByGroup = groups.map((group) => this.#tasksFor(group));
    const tasks = tasksByGroup.flat();
    this.peakWorkers = Math.max(this.peakWorkers, tasks.length);
    if (this.#workers === undefined || this.#workers.size < tasks.length) {
      this.#workers?.close();
      this.#workers = await this.#startWorkers(tasks.length);
    }
    this.startsAndEnds++;
    const startedAt = performance.now();
    const results = this.#workers.launch(
      tasks.map((input) => ({ role: "runTask", input })),
    );
    const outputs = await Promise.all(
      tasks.map((task, i) =>
        this.#awaitResult(task, results[i] as Promise<TaskResult>)
      ),
    );
    this.durationMs += performance.now() - startedAt;
    return tasksByGroup.map(({ length }) =>
      outputs.splice(0, length)
    ) as Outputs<
      Groups
    >;
  }

  async startVictim(victim: Group<unknown>): Promise<void> {
    const [task] = this.#tasksFor(victim);
    const workers = await this.#startWorkers(1);
    workers.run([{ role: "runTask", input: task }]).then(([result]) => {
      workers.close();
      if ("failure" in result) throw failureOf(task, result);
    }).catch(this.backgroundFailure.reject);
  }

  async loadWatched(victims: Group<unknown>): Promise<WatchedThread[]> {
    const { reject } = this.backgroundFailure;
    const workers = this.#tasksFor(victims).map((task) =>
      new WatchedWorker(this.#worker, task, this.random.chance(0.5), reject)
    );
    await this.starting(Promise.all(workers.map(({ loaded }) => loaded)));
    return workers;
  }

  async starting<T>(threads: Promise<T>): Promise<T> {
    this.startsPending++;
    try {
      return await threads;
    } finally {
      this.startsPending--;
    }
  }

  #startWorkers(size: number): Promise<WorkerGroup<TaskRoles>> {
    return this.starting(WorkerGroup.start(this.#worker, size));
  }

  async #awaitResult(
    task: Task,
    pending: Promise<TaskResult>,
  ): Promise<unknown> {
    this.#running.add(task);
    const result = await pending;
    this.#running.delete(task);
    this.startsAndEnds++;
    if ("failure" in result) throw failureOf(task, result);
    let worked = this.worked.get(task.name) ?? false;
    for (const [figure, amount] of Object.entries(result.figures)) {
      this.count(figure, amount);
      worked ||= amount > 0;
    }
    this.worked.set(task.name, worked);
    return result.output;
  }

  #tasksFor({ role: fn, inputs }: Group<unknown>): Task[] {
    const { name: scenario, roles } = this.#scenario;
    const role = Object.keys(roles).find((name) => roles[name] === fn);
    if (role === undefined) {
      throw new Error(`${fn.name} is missing from the roles of ${scenario}`);
    }
    const { threads, cycles, seed, hangTimeoutMs } = this;
    return inputs.map((input, index) => ({
      scenario,
      role,
      input,
      index,
      name: inputs.length > 1 ? `${role} ${index}` : role,
      settings: { threads, cycles, seed, hangTimeoutMs },
      stream: ++this.#streams,
      cyclesDone: this.cyclesDone,
      activity: createTexts(1),
      trace: this.#trace,
    }));
  }
}
