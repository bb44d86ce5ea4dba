import { parentPort } from "../worker.ts";

const parent = parentPort();
parent.onMessage((message) => {
  if (message === "throw") throw new Error("asked to throw");
  parent.post(message);
});
parent.post("ready");
