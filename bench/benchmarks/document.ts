/** One large document in the heap, beside the copies that a program would otherwise make. */
import type { HeapHandle } from "../../mod.ts";
import type { Benchmark, Subject, Trial } from "../runner/benchmark.ts";
import { library } from "../runner/library.ts";
import { sampleIterations, throughput } from "../runner/sampling.ts";
import { answer, BYTES_PER_RECORD } from "../workloads/documents.ts";
import { type Document, documentWork } from "../workloads/documents.ts";
import { expectedAnswer, makeDocument } from "../workloads/documents.ts";
import { randomReads, recordOf } from "../workloads/documents.ts";
import { receiveEvents } from "../workloads/post_message.ts";
import { verify } from "../workloads/verify.ts";

function heapFor(records: unknown): HeapHandle {
  return library.Heap.create({ maxBytes: Number(records) * BYTES_PER_RECORD })
    .handle;
}

const mutatorOf = (heap: HeapHandle) => library.Heap.attach(heap).mutator();

/** `copier` gives a function that copies the document, and returns a way to read that copy. */
function storing(
  copier: (records: number) => (document: Document) => () => Document,
): Subject["measure"] {
  return async ({ work, timing }) => {
    const records = Number(work.records);
    const [document, copy] = [makeDocument(work), copier(records)];
    const iterations = await sampleIterations(timing, (count) => {
      const start = performance.now();
      while (count-- > 1) copy(document);
      const read = copy(document);
      const elapsedMs = performance.now() - start;
      const last = records - 1;
      verify("the answer", answer(read(), last), expectedAnswer(last));
      return { elapsedMs };
    });
    return [throughput(iterations, "records", records)];
  };
}

interface End {
  readonly port: MessagePort;
  readonly heap: HeapHandle;
  readonly work: Trial["work"];
}

/** One worker posts what `share` makes of the document. Another opens that, and answers. */
function firstAnswer<Message>(
  share: (document: Document, heap: HeapHandle) => Message,
  open: (message: Message, heap: HeapHandle) => Document,
): Pick<Subject<End, void>, "measure" | "setUpWorker"> {
  return {
    async measure({ work, timing, startWorkers }) {
      const { port1, port2 } = new MessageChannel();
      const heap = heapFor(work.records);
      const workers = await startWorkers(
        [port1, port2].map((port) => ({ port, heap, work })),
      );
      const iterations = await sampleIterations(timing, workers.runIteration);
      return [{
        metric: { name: "latency", unit: "ns", better: "lower" },
        samples: iterations.map((one) => 1e6 * one.elapsedMs / one.count),
      }];
    },
    setUpWorker({ port, heap, work }, { index }) {
      if (index === 1) {
        const receive = receiveEvents(
          port,
          ([message, id]: [Message, number]) => {
            port.postMessage(answer(open(message, heap), id));
            return 0;
          },
        );
        return async (count) => void await receive(count);
      }
      const message = share(makeDocument(work), heap);
      let asked = 0;
      return async (count) => {
        while (count-- > 0) {
          const id = recordOf(asked++, Number(work.records));
          const reply = await new Promise<MessageEvent>((resolve) => {
            port.onmessage = resolve;
            port.postMessage([message, id]);
          });
          verify("the answer", reply.data, expectedAnswer(id));
        }
      };
    },
  };
}

/** The heap never fills, so no thread needs to park. */
function store(document: Document, heap: HeapHandle): number {
  const mutator = mutatorOf(heap);
  return mutator.pushRoot(mutator.allocValue(document));
}

let reader: ReturnType<typeof mutatorOf> | undefined;

function view(ref: number, heap: HeapHandle): Document {
  return (reader ??= mutatorOf(heap)).view<Document>(ref);
}

export const documentAnswer: Benchmark = {
  name: "document-answer",
  summary: "A worker's first answer from a large document, beside postMessage",
  cases: (small) => [{
    name: "",
    work: documentWork(small),
    threads: 2,
    subjects: [{ name: "quiesce", ...firstAnswer(store, view) }, {
      name: "postMessage",
      isPeer: true,
      ...firstAnswer((document) => document, (document) => document),
    }],
  }],
};

export const documentStore: Benchmark = {
  name: "document-store",
  summary: "allocValue of that document, beside structuredClone",
  cases: (small) => [{
    name: "",
    work: documentWork(small),
    threads: 1,
    subjects: [{
      name: "quiesce",
      measure: storing((records) => {
        const mutator = mutatorOf(heapFor(records));
        return (document) => {
          const ref = mutator.allocValue(document);
          return () => mutator.view<Document>(ref);
        };
      }),
    }, {
      name: "structuredClone",
      isPeer: true,
      measure: storing(() => (document) => {
        const clone = structuredClone(document);
        return () => clone;
      }),
    }],
  }],
};

export const documentReads: Benchmark = {
  name: "document-reads",
  summary: "Random reads of it through a view, beside a plain object",
  cases: (small) => [{
    name: "",
    work: documentWork(small),
    threads: 1,
    subjects: [{
      name: "quiesce",
      measure: randomReads((document) => {
        const heap = heapFor(document.customers.length);
        return view(store(document, heap), heap);
      }),
    }, {
      name: "plain object",
      isPeer: true,
      measure: randomReads((document) => document),
    }],
  }],
};
