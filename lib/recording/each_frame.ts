/** Running a stage of extraction on every frame. */
import { BoresightError, StageError } from "../errors.ts";
import { indices } from "../estimation/statistics.ts";
import { hasOwnLenses } from "../geometry/lenses/registry.ts";
import { readAhead } from "./read_ahead.ts";
import type { FrameFailure, FrameOptions, Source } from "./recording.ts";
import { checkpoints } from "./stopping.ts";

/** Calls one of a built-in method's `workerStages`: in the pool, if there is one that can. */
export async function offload<Args extends unknown[], Value>(
  { pool }: FrameOptions,
  work: (...args: Args) => Value,
  ...args: Args
): Promise<Value> {
  return pool && !hasOwnLenses() ? await pool.run(work, ...args) : work(...args);
}

/** The options without those that cannot be copied to a worker. */
export function plainOptions<Options extends FrameOptions>(options: Options): Options {
  const isPlain = ([name, value]: [string, unknown]): boolean =>
    typeof value !== "function" && !["pool", "method", "stages", "loss"].includes(name);
  return Object.fromEntries(Object.entries(options).filter(isPlain)) as Options;
}

/**
 * Runs a stage on each frame, with only a few in memory at a time. A frame that fails for a reason
 * of its own is noted with the name of its source, and the others go on.
 */
export async function forEachFrame<Data, Found>(
  frames: readonly number[],
  stage: {
    task: string;
    source: (index: number) => Source<Data>;
    /** False if `source` reads ahead by itself, or has no image that could be decoded meanwhile. */
    readsAhead?: boolean;
    extract(data: Data, index: number): Found | Promise<Found>;
  },
  { onProgress, pool }: FrameOptions,
): Promise<{ found: Map<number, Found>; failures: FrameFailure[] }> {
  const { task } = stage;
  const total = frames.length;
  const outcomes: ({ value: Found } | FrameFailure)[] = [];
  const sourceOf = stage.readsAhead === false
    ? stage.source
    : readAhead(frames, (index) => stage.source(index));
  const attempt = async (index: number): Promise<{ value: Found } | FrameFailure> => {
    const source = sourceOf(index);
    try {
      return { value: await stage.extract(await source.load(), index) };
    } catch (error) {
      if (!(error instanceof BoresightError)) throw error;
      return error instanceof StageError
        ? { index, stage: error.stage, reason: `${source.name}: ${error.problem}` }
        : { index, stage: "read", reason: error.message };
    }
  };
  const checkpoint = checkpoints();
  let next = 0;
  let done = 0;
  await onProgress?.({ task, done, total });
  await Promise.all(
    indices(1 + (pool?.size ?? 0)).map(async () => {
      while (next < total) {
        const position = next++;
        outcomes[position] = await attempt(frames[position]);
        await onProgress?.({ task, done: ++done, total });
        await checkpoint();
      }
    }),
  );
  return {
    found: new Map(
      outcomes.flatMap((outcome, position) =>
        "value" in outcome ? [[frames[position], outcome.value]] : []
      ),
    ),
    failures: outcomes.flatMap((outcome) => "value" in outcome ? [] : [outcome]),
  };
}

/** The options for one batch of a task, so that its progress counts on from the batches `before`. */
export function partOf(
  options: FrameOptions,
  { before, total }: { before: number; total: number },
): FrameOptions {
  return {
    ...options,
    onProgress: ({ task, done }) => options.onProgress?.({ task, done: before + done, total }),
  };
}
