/** One call from a recording to an assessed result. */
import { InputError } from "../errors.ts";
import { type BoardExtractOptions, extractBoardFeatures } from "../methods/board/extract.ts";
import { type BoardSolveOptions, solveBoard } from "../methods/board/solve.ts";
import type { Recording } from "../methods/recording.ts";
import { extractRoadFeatures, type RoadExtractOptions } from "../methods/road/extract.ts";
import { type RoadSolveOptions, solveRoad } from "../methods/road/solve.ts";
import { assess, type Result } from "./result.ts";

/** Each method reads its own options and ignores the others'. */
export interface CalibrateOptions
  extends BoardExtractOptions, BoardSolveOptions, RoadExtractOptions, RoadSolveOptions {}

/** Extracts features, solves and assesses, by the method that the recording names. */
export async function calibrate(
  recording: Recording,
  options: CalibrateOptions = {},
): Promise<Result> {
  switch (recording.method) {
    case "board":
      return assess(solveBoard(await extractBoardFeatures(recording, options), options));
    case "road":
      return assess(solveRoad(await extractRoadFeatures(recording, options), options));
    default:
      throw new InputError(recording.name, `this release has no ${recording.method} method`);
  }
}
