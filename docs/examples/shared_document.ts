/**
 * Workers query one large document where it lies, while its owner publishes new versions. Each
 * query sees one whole version, and a version is freed once no query is reading it.
 */
import { once } from "node:events";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { Heap, type HeapHandle } from "@quiesce/quiesce";

const WORKERS = 3;
const VERSIONS = 20;
const PRODUCTS = 10_000;

interface Catalog {
  version: number;
  products: Map<string, { price: number; tags: string[] }>;
}

interface Task {
  heap: HeapHandle;
  /** An object whose one reference is the latest version. */
  latest: number;
}

function catalogOf(version: number): Catalog {
  const products: Catalog["products"] = new Map();
  for (let i = 0; i < PRODUCTS; i++) {
    products.set(`sku-${i}`, { price: i + version, tags: ["in stock"] });
  }
  return { version, products };
}

function query({ heap, latest }: Task): void {
  const mutator = Heap.attach(heap).mutator();
  for (let n = 0, version = 0; version < VERSIONS; n = (n + 1) % PRODUCTS) {
    // Nothing is collected until the next safepoint. To keep a view for longer, root its reference.
    const catalog = mutator.view<Catalog>(mutator.loadRef(latest, 0));
    version = catalog.version;
    if (catalog.products.get(`sku-${n}`)?.price !== n + version) {
      throw new Error(`Version ${version} has a wrong price`);
    }
    mutator.safepoint();
  }
  console.log(`a worker has seen version ${VERSIONS}`);
  mutator.close();
}

async function main(): Promise<void> {
  // Room for a few versions, so that old ones are collected on the way.
  const heap = Heap.create({ maxBytes: 4 * 2 ** 20 });
  const mutator = heap.mutator();
  const latest = mutator.pushRoot(mutator.alloc(1, 0));
  const publish = (version: number): void =>
    mutator.storeRef(latest, 0, mutator.allocValue(catalogOf(version)));

  publish(1);
  const workerData: Task = { heap: heap.handle, latest };
  const exits = Array.from(
    { length: WORKERS },
    () => once(new Worker(new URL(import.meta.url), { workerData }), "exit"),
  );
  for (let version = 2; version <= VERSIONS; version++) {
    await mutator.idle(new Promise((resolve) => setTimeout(resolve, 10)));
    publish(version);
  }
  await mutator.idle(Promise.all(exits));
  const { products } = mutator.view<Catalog>(mutator.loadRef(latest, 0));
  console.log(`sku-7 costs ${products.get("sku-7")?.price}`);
  mutator.close();
}

if (isMainThread) await main();
else query(workerData);
