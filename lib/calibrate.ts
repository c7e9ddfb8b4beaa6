/** One call from a recording to an assessed result, and its two halves. */
import { BoresightError } from "./errors.ts";
import { isPlanar } from "./lidar/scan.ts";
import * as methods from "./methods/mod.ts";
import { chosenFrames, type Recording } from "./recording/recording.ts";
import { assess, type Result } from "./quality/result.ts";

/** Each method reads its own options and ignores the others'. */
export interface ExtractOptions
  extends
    methods.BoardExtractOptions,
    methods.PyramidExtractOptions,
    methods.RoadExtractOptions,
    methods.TrihedronExtractOptions {}

export interface SolveOptions
  extends
    methods.BoardSolveOptions,
    methods.RoadSolveOptions,
    methods.StripeSolveOptions,
    methods.TrihedronSolveOptions {}

export interface CalibrateOptions extends ExtractOptions, SolveOptions {}

/** Any method's features. `planar board` is the board method with a 2D LiDAR. */
export type AnyFeatures =
  | { readonly kind: "board" } & methods.BoardFeatures
  | { readonly kind: "planar board" } & methods.PlanarBoardFeatures
  | { readonly kind: "stripe" } & methods.StripeFeatures
  | { readonly kind: "trihedron" } & methods.TrihedronFeatures
  | { readonly kind: "road" } & methods.RoadFeatures
  | { readonly kind: "pyramid" } & methods.PyramidFeatures;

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

/** The slow half: from raw images and scans to features. Keep them to try other solver options. */
export async function extractFeatures(
  recording: Recording,
  options: ExtractOptions = {},
): Promise<AnyFeatures> {
  const kind = recording.method;
  switch (kind) {
    case "board":
      return await hasScans(recording, options)
        ? { kind: "planar board", ...await methods.extractPlanarBoardFeatures(recording, options) }
        : { kind, ...await methods.extractBoardFeatures(recording, options) };
    case "stripe":
      return { kind, ...await methods.extractStripeFeatures(recording, options) };
    case "trihedron":
      return { kind, ...await methods.extractTrihedronFeatures(recording, options) };
    case "road":
      return { kind, ...await methods.extractRoadFeatures(recording, options) };
    case "pyramid":
      return { kind, ...await methods.extractPyramidFeatures(recording, options) };
  }
}

function estimate(features: AnyFeatures, options: SolveOptions): methods.Estimate {
  switch (features.kind) {
    case "board":
      return methods.solveBoard(features, options);
    case "planar board":
      return methods.solvePlanarBoard(features, options);
    case "stripe":
      return methods.solveStripe(features, options);
    case "trihedron":
      return methods.solveTrihedron(features, options);
    case "road":
      return methods.solveRoad(features, options);
    case "pyramid":
      return methods.solvePyramid(features, options);
  }
}

/** The quick half: from features to a pose with its verdict. */
export function solveFeatures(features: AnyFeatures, options: SolveOptions = {}): Result {
  return assess(estimate(features, options));
}

/** The options that extraction depends on, as text. */
export function extractionKey(options: ExtractOptions): string {
  const all: Record<Exclude<keyof ExtractOptions, "pool" | "onProgress">, unknown> = {
    frames: options.frames,
    seed: options.seed,
    refineIntrinsics: options.refineIntrinsics,
    crop: options.crop,
    maxBaseline: options.maxBaseline,
    planeThreshold: options.planeThreshold,
    edgeThreshold: options.edgeThreshold,
    segmentation: options.segmentation,
    groundThreshold: options.groundThreshold,
  };
  return JSON.stringify(all);
}

const latest = new WeakMap<Recording, { key: string; features: AnyFeatures }>();

/**
 * Extracts features, solves and assesses, by the method that the recording names. A recording keeps
 * its latest features, so a call that changes only the solver's options does not extract again.
 * After changing its files, open it again.
 */
export async function calibrate(
  recording: Recording,
  options: CalibrateOptions = {},
): Promise<Result> {
  const key = JSON.stringify(recording) + extractionKey(options);
  const kept = latest.get(recording);
  const features = kept?.key === key ? kept.features : await extractFeatures(recording, options);
  // A file that could not be read may be there the next time.
  if (features.failures.every(({ stage }) => stage !== "read")) {
    latest.set(recording, { key, features });
  }
  return solveFeatures(features, options);
}
