/**
 * Watched workers are terminated at random moments, while they and the survivors work flat out.
 * They come in waves, and each primitive is kept over many waves. A cycle is one kill.
 */
import { setTimeout as delay } from "node:timers/promises";
import { sharedWords } from "../../src/harness/shared_words.ts";
import { areaTarget, overwritingAreaTarget } from "../kills/area_target.ts";
import { guardTarget, lockTarget } from "../kills/gate_targets.ts";
import { heapTarget } from "../kills/heap_target.ts";
import { forcedQueueTarget, queueTarget } from "../kills/queue_target.ts";
import { selectTarget } from "../kills/select_target.ts";
import { singleTarget } from "../kills/single_target.ts";
import type { Arena, Target, Wave, Work } from "../kills/target.ts";
import {
  createMortalExclusion,
  doom,
  type MortalExclusion,
} from "../oracles/mortal_exclusion.ts";
import { mustHold } from "../oracles/violation.ts";
import {
  groupOf,
  type MainContext,
  type Scenario,
  shareOf,
  type WatchedThread,
  type WorkerContext,
} from "../runner/scenario.ts";
import {
  type Counter,
  countOf,
  createCounter,
  increment,
  waitForCount,
} from "../support/counter.ts";

const TARGETS: readonly Target[] = [
  queueTarget,
  areaTarget,
  forcedQueueTarget,
  overwritingAreaTarget,
  singleTarget,
  selectTarget,
  guardTarget,
  lockTarget,
  heapTarget,
];

const KILLS_EACH = 16;
const VICTIMS_PER_WAVE = 4;
const KILLS_PER_ARENA = 40;
const MAX_STEPS_AWAITED = 60;
/** A victim may sleep in a call for as long as the survivors take its turns. */
const MAX_POLLS = 20;
const STEPS_AFTER_KILLS = 50;

interface Props {
  readonly target: number;
  readonly input: unknown;
  readonly wave: Wave;
  readonly thread: number;
  readonly exclusion: MortalExclusion;
  readonly joined: Counter;
  readonly killed: Counter;
  /** For each victim, the number of the last step that it began. */
  readonly begun: Int32Array;
  /** For each victim, the number of the last step that took, wrote or held something. */
  readonly effective: Int32Array;
}

function join(props: Props, self: WorkerContext): Work {
  const { target, input, wave, thread, exclusion } = props;
  const isVictim = thread >= wave.survivors;
  self.doing(`joining the ${TARGETS[target].name}`);
  const work = TARGETS[target].join(input, {
    ...wave,
    thread,
    isVictim,
    exclusion,
    self,
  });
  increment(props.joined);
  waitForCount(props.joined, wave.threads);
  return work;
}

function victim(props: Props, self: WorkerContext): never {
  const { thread, begun, effective } = props;
  const work = join(props, self);
  for (let step = 1;; step++) {
    Atomics.store(begun, thread, step);
    if (work.step()) Atomics.store(effective, thread, step);
  }
}

function survivor(props: Props, self: WorkerContext): void {
  const { target, wave, killed } = props;
  const work = join(props, self);
  self.doing(`in the ${TARGETS[target].name}, while threads are killed`);
  while (countOf(killed) < wave.threads - wave.survivors) work.step();
  self.doing(`in the ${TARGETS[target].name}, after the kills`);
  for (let step = 0; step < STEPS_AFTER_KILLS; step++) work.step();
  work.finish();
  self.count("waves survived");
}

/** Kills `watched` at a random moment, and returns the last step that it had begun once that was done. */
async function kill(
  main: MainContext,
  watched: WatchedThread,
  props: Props,
): Promise<number> {
  const { thread, begun } = props;
  watched.start();
  while (Atomics.load(begun, thread) === 0) await delay(1);
  // By the clock alone, most would die in their first call, while it is being compiled.
  const steps = main.random.between(1, MAX_STEPS_AWAITED);
  for (let poll = 0; poll < MAX_POLLS; poll++) {
    if (Atomics.load(begun, thread) >= steps) break;
    await delay(1);
  }
  doom(props.exclusion, thread);
  await watched.kill();
  const lastStep = Atomics.load(begun, thread);
  increment(props.killed);
  return lastStep;
}

async function runWave(
  main: MainContext,
  target: number,
  arena: Arena<unknown>,
  wave: Wave,
): Promise<void> {
  const { survivors, threads } = wave;
  const { inputs, check } = arena.prepare(wave);
  const shared = {
    target,
    wave,
    exclusion: createMortalExclusion(threads),
    joined: createCounter(),
    killed: createCounter(),
    begun: sharedWords(threads),
    effective: sharedWords(threads),
  };
  const propsOf = (thread: number) => ({
    ...shared,
    thread,
    input: inputs[thread],
  });
  // Loading is most of the cost, so no survivor competes with it.
  const victims = await main.loadWatched(
    groupOf(threads - survivors, victim, (i) => propsOf(survivors + i)),
  );
  const [lastSteps] = await Promise.all([
    Promise.all(
      victims.map((watched, i) => kill(main, watched, propsOf(survivors + i))),
    ),
    main.runPhase(groupOf(survivors, survivor, propsOf)),
  ]);
  for (const watched of victims) watched.checkNoFailure();
  await check();
  lastSteps.forEach((lastStep, i) => {
    mustHold(
      Atomics.load(shared.effective, survivors + i) <= lastStep,
      `overlap: victim ${i} used the ${
        TARGETS[target].name
      } after terminate() had resolved`,
    );
    main.count(`${TARGETS[target].name} kills`);
    main.count("steps of victims", lastStep);
    main.cycle();
  });
}

export const faultKill: Scenario = {
  name: "fault-kill",
  summary:
    "A watched worker that is killed at any moment costs the others only its call in flight",
  threads: 2,
  cycles: KILLS_EACH * TARGETS.length,
  // A runtime may keep the memory of a terminated worker.
  longestRound: KILLS_PER_ARENA * TARGETS.length,
  atLeast: Object.fromEntries(
    TARGETS.map(({ name }) => [`${name} kills`, KILLS_EACH]),
  ),
  figuresShown: TARGETS.length,
  roles: { victim, survivor },
  async run(main) {
    const survivors = 2 * main.threads;
    for (const [target, { open }] of TARGETS.entries()) {
      const kills = shareOf(main.cycles, TARGETS.length, target);
      for (const arenaKills of split(kills, KILLS_PER_ARENA)) {
        const arena = await open(main, survivors + VICTIMS_PER_WAVE);
        for (const victims of split(arenaKills, VICTIMS_PER_WAVE)) {
          await runWave(main, target, arena, {
            survivors,
            threads: survivors + victims,
          });
        }
        await arena.close();
      }
    }
  },
};

/** `total`, in parts of `most` and a last one of the rest. */
function split(total: number, most: number): number[] {
  return Array.from(
    { length: Math.ceil(total / most) },
    (_, i) => Math.min(most, total - i * most),
  );
}
