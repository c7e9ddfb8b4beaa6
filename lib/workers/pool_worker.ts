/** The worker behind a `WorkerPool`. */
import { BoresightError, InputError, messageOf, StageError } from "../errors.ts";
import { methods } from "../methods/registry.ts";

export interface PoolRequest {
  readonly name: string;
  readonly args: readonly unknown[];
}

export interface PoolReply {
  readonly value?: unknown;
  /** Errors lose their class when they are copied, so they travel in parts. */
  readonly error?: { readonly name: string; readonly where: string; readonly problem: string };
}

type ByName = Readonly<Record<string, unknown>>;

/** The studies need most of the library, so they are loaded only when one is asked for. */
async function workNamed(name: string): Promise<unknown> {
  const stages = methods.all().flatMap(({ workerStages = [] }) => workerStages);
  return stages.find((stage) => stage.name === name) ??
    (await import("../studies/comparison/folds.ts") as ByName)[name] ??
    (await import("../core.ts") as ByName)[name] ??
    (await import("./spoiled_files.ts") as ByName)[name];
}

function inParts(error: unknown): PoolReply["error"] {
  if (error instanceof StageError) {
    return { name: error.name, where: error.stage, problem: error.problem };
  }
  if (error instanceof InputError) {
    return { name: error.name, where: error.source, problem: error.problem };
  }
  if (error instanceof BoresightError) {
    return { name: error.name, where: "", problem: error.message };
  }
  return {
    name: "Error",
    where: "",
    problem: error instanceof Error && error.stack || messageOf(error),
  };
}

const scope = globalThis as unknown as {
  onmessage: (event: MessageEvent<PoolRequest>) => void;
  postMessage(reply: PoolReply): void;
};

scope.onmessage = async ({ data: { name, args } }) => {
  try {
    const work = await workNamed(name);
    if (typeof work !== "function") {
      throw new InputError(name, "is not a study or a stage that a pool can run");
    }
    scope.postMessage({ value: await work(...args) });
  } catch (error) {
    scope.postMessage({ error: inParts(error) });
  }
};
