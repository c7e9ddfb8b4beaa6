/** The road method's match: the rotations under which the sensors' lane lines coincide. */
import type { RoadFeatures, RoadFrame } from "./extract.ts";
import { type LineConsensus, solveRoadLines } from "./lines.ts";

export interface RoadMatch {
  /** Every frame, since its edges count even if it shows no lines. */
  readonly pairs: readonly RoadFrame[];
  /** The best supported first. */
  readonly lines: readonly LineConsensus[];
}

export function matchRoad(features: RoadFeatures): RoadMatch {
  return { pairs: features.frames, lines: solveRoadLines(features) };
}
