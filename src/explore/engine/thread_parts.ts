import type { CallRecorder } from "./call_recorder.ts";
import type { CaseMemory } from "./case_memory.ts";
import type { ControlBlock } from "./control_block.ts";
import type { ScheduledThread } from "./scheduled_thread.ts";
import type { Scheduler } from "./scheduler.ts";
import type { StepTracer } from "./step_tracer.ts";

/** What the worker of one thread of a case is made of. */
export interface ThreadParts {
  readonly thread: number;
  readonly control: ControlBlock;
  readonly memory: CaseMemory;
  readonly scheduler: Scheduler;
  readonly scheduled: ScheduledThread;
  readonly tracer: StepTracer;
  readonly recorder: CallRecorder;
}
