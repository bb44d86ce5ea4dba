import "./faults.ts";
import "../bench_worker.ts";
