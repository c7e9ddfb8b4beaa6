/** One call from a recording to an assessed result, and its two halves. */
import { BoresightError, InputError } from "./errors.ts";
import { isPlanar } from "./lidar/scan.ts";
import { runMethod } from "./methods/driver.ts";
import { methods, methodsNamed } from "./methods/loaded.ts";
import {
  builtInMethods,
  kindOf,
  type Method,
  type MethodFeatures,
  type StageOptions,
} from "./methods/method.ts";
import { checkOptions } from "./methods/options.ts";
import type { AnyFeatures, MethodExtractOptions, MethodSolveOptions } from "./methods/registry.ts";
import { assess, type Result, withFrameIds } from "./quality/result.ts";
import { chosenFrames, type FrameFailure, type Recording } from "./recording/recording.ts";
import { hasSeveralSensors } from "./recording/sensors.ts";

export interface MethodOptions extends StageOptions {
  /** A method of one's own, in place of the one that the recording or the features name. */
  readonly method?: Method;
}

export interface ExtractOptions extends MethodExtractOptions, MethodOptions {}

export interface SolveOptions extends MethodSolveOptions, MethodOptions {}

export interface CalibrateOptions extends ExtractOptions, SolveOptions {}

/** Whether a recording's LiDAR is 2D, even if its scans are listed as clouds. */
async function hasScans(recording: Recording, options: ExtractOptions): Promise<boolean> {
  const { scan, cloud } = recording.frames[chosenFrames(recording, options)[0]] ?? {};
  try {
    return scan !== undefined || cloud !== undefined && isPlanar(await cloud.load());
  } catch (error) {
    // An unreadable file is reported with its frame.
    if (error instanceof BoresightError) return false;
    throw error;
  }
}

/** The method that a recording is for. */
export async function methodFor(recording: Recording, options: ExtractOptions): Promise<Method> {
  if (options.method) return options.method;
  const named = methodsNamed(recording.method);
  if (hasSeveralSensors(recording)) {
    const forRigs = named.find(({ isForRigs }) => isForRigs);
    if (forRigs) return forRigs;
    throw new InputError(
      recording.name,
      `the ${recording.method} method takes one camera and one LiDAR; choose them with --camera and --lidar, or pairRecording`,
    );
  }
  if (named.length === 1) return named[0];
  const wanted = await hasScans(recording, options) ? "2D" : "3D";
  return named.find(({ lidar }) => lidar === wanted) ?? named[0];
}

/** The method that solves some features. */
export function methodOf({ kind }: MethodFeatures, { method }: MethodOptions = {}): Method {
  if (method) return method;
  if (kind !== undefined) return methods.get(kind);
  throw new InputError(
    "features",
    "do not say which method they are for; give their kind, or the option method",
  );
}

function skippedFrames({ frames }: Recording, { frames: chosen }: ExtractOptions): FrameFailure[] {
  return frames.flatMap(({ skip }, index) =>
    skip && (chosen?.includes(index) ?? true)
      ? [{ index, stage: "skip", reason: "the recording leaves it out" }]
      : []
  );
}

/** {@link extractFeatures} for options that are known to be spelt right. */
export async function extract(
  recording: Recording,
  options: ExtractOptions,
): Promise<MethodFeatures> {
  const method = await methodFor(recording, options);
  const isClicked = method.name === "points";
  const started = isClicked || !recording.pointPairs
    ? recording
    : (await import("./methods/points/method.ts")).startFromPairs(recording);
  const features = await (options.stages?.extract ?? method.extract)(started, options);
  const failures = [...features.failures, ...isClicked ? [] : skippedFrames(recording, options)];
  return { ...features, failures, kind: kindOf(method) };
}

/**
 * The slow half: from raw images and scans to features. Keep them to try other solver options.
 *
 * ```ts
 * import { exampleFolder, extractFeatures, openRecording, solveFeatures } from "boresight";
 *
 * const features = await extractFeatures(await openRecording(exampleFolder("board")));
 * for (const variant of ["paper", "best"] as const) {
 *   console.log(solveFeatures(features, { variant }).cameraFromLidar);
 * }
 * ```
 */
export async function extractFeatures(
  recording: Recording,
  options: ExtractOptions = {},
): Promise<AnyFeatures> {
  checkOptions(options, options.method ?? methodsNamed(recording.method)[0]);
  return await extract(recording, options) as AnyFeatures;
}

const solvedWith = new WeakMap<Result, SolveOptions>();

/** The options that gave a result in this process, so that whatever solves again uses the same stages. */
export function optionsBehind(result: Result): SolveOptions {
  return solvedWith.get(result) ?? {};
}

/** {@link solveFeatures} for options that are known to be spelt right. */
export function solve(features: MethodFeatures, options: SolveOptions): Result {
  const result = assess(runMethod(methodOf(features, options), features, options));
  solvedWith.set(result, { ...options });
  return result;
}

/** The quick half: from features to a pose with its verdict. See {@link extractFeatures}. */
export function solveFeatures(features: MethodFeatures, options: SolveOptions = {}): Result {
  checkOptions(options, methodOf(features, options));
  return solve(features, options);
}

/** The options that extraction depends on, as text. Nothing if a user's own code takes part. */
export function extractionKey(recording: Recording, options: ExtractOptions): string | undefined {
  const named = options.method ? [options.method] : methodsNamed(recording.method);
  if (options.stages?.extract || named.some((one) => !builtInMethods().has(one))) return undefined;
  const names = ["frames", "seed", ...named.flatMap((method) => method.options?.extract ?? [])];
  const values = names.map((name) => options[name as keyof ExtractOptions]);
  return JSON.stringify([recording, named.map(kindOf), values]);
}

const latest = new WeakMap<Recording, { key: string; features: MethodFeatures }>();

/**
 * Extracts features, solves and assesses, by the method that the recording names. A recording keeps
 * its latest features, so a call that changes only the solver's options does not extract again.
 * After changing its files, open it again.
 *
 * ```ts
 * import { calibrate, exampleFolder, formatResult, huber, openRecording } from "boresight";
 *
 * const recording = await openRecording(exampleFolder("board"));
 * console.log(formatResult(await calibrate(recording, { loss: huber(2) })));
 * ```
 */
export async function calibrate(
  recording: Recording,
  options: CalibrateOptions = {},
): Promise<Result> {
  checkOptions(options, options.method ?? methodsNamed(recording.method)[0]);
  const key = extractionKey(recording, options);
  const kept = latest.get(recording);
  const features = kept && kept.key === key ? kept.features : await extract(recording, options);
  // A file that could not be read may be there the next time.
  if (key && features.failures.every(({ stage }) => stage !== "read")) {
    latest.set(recording, { key, features });
  }
  return withFrameIds(solve(features, options), recording);
}
