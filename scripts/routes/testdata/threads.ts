/** Web workers, or on Node its worker threads. */

/** Either end of the link to a worker. */
export interface Port {
  postMessage(message: unknown): void;
}

/** A worker, as its parent sees it. */
export interface Thread extends Port {
  terminate(): unknown;
}

interface Emitter extends Port {
  once?(type: "message", listener: (message: never) => void): void;
  onmessage?: (event: { data: never }) => void;
}

interface NodeThreads {
  Worker: new (url: URL) => Thread;
  parentPort: Port;
}

const { process } = globalThis as {
  process?: { getBuiltinModule(name: string): unknown };
};
const node = typeof Worker === "function"
  ? undefined
  : process?.getBuiltinModule("node:worker_threads") as NodeThreads;

export function start(url: URL): Thread {
  return node ? new node.Worker(url) : new Worker(url, { type: "module" });
}

export function parent(): Port {
  return node?.parentPort ?? globalThis as unknown as Port;
}

export function nextMessage<Message>(port: Emitter | Port): Promise<Message> {
  const emitter: Emitter = port;
  return new Promise((resolve) => {
    if (node) emitter.once?.("message", resolve);
    else emitter.onmessage = ({ data }) => resolve(data);
  });
}
