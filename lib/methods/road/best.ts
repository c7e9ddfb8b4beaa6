/** The `best` variant: all six parameters from depth edges, paint and intensity, coarse to fine. */
import { radians } from "../../geometry/angle.ts";
import type { Mat3 } from "../../geometry/matrix3.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { atAnchor, lineariseAll } from "./align.ts";
import {
  checkCues,
  type CueCheck,
  isConclusive,
  LEAD,
  type Rival,
  rivalsOf,
  Z_SCORE,
} from "./cross_checks.ts";
import type { Evidence } from "./evidence.ts";
import type { RoadFeatures } from "./extract.ts";
import type { LineConsensus } from "./lines.ts";
import { modelAbout, type MotionOptions, skewPerSpeed, timingSigma } from "./model.ts";
import { translationGuess } from "./prior.ts";
import { refine, withGuess } from "./refine.ts";
import { scoreAt } from "./score.ts";
import { type Peak, PeakSearch, type Start, turnedAbout, upOf, zScoreOf } from "./search.ts";
import { alignmentCovariance } from "./spread.ts";

export type BestOptions = MotionOptions;

export interface BestSolution extends Evidence {
  readonly cameraFromLidar: CameraFromLidar;
  readonly covariance: number[][];
  /** The covariance without the guess of the translation. */
  readonly dataCovariance: number[][];
  /** @deprecated Use `zScore`. */
  readonly clarity: number;
  /** Per frame, in m/s, at the given `spinRate`. */
  readonly speeds: readonly number[];
  /** What the winning search started from. */
  readonly start: Start;
  /** What each cue says by itself. */
  readonly cues: readonly CueCheck[];
  /** The distinct peaks that lost, the highest first. */
  readonly rivals: readonly Rival[];
}

/** The best few rotations from the lines are tried. */
const LINE_STARTS = 3;
/** Starts nearer than this lead to the same peaks. */
const SAME_START = radians(1.5);
/** So many of the highest peaks get the wide search over translations. */
const SHIFTED_PEAKS = 2;

/** The rotations to start from, the cheapest first. Each is worked out only when it is asked for. */
function* starts(
  features: RoadFeatures,
  lines: readonly LineConsensus[],
  search: PeakSearch,
): Generator<[Start, Mat3]> {
  const given = features.initial?.cameraFromLidar;
  if (given) yield ["initial", given.rotation];
  for (const { cameraFromLidar: { rotation } } of lines.slice(0, LINE_STARTS)) {
    yield ["lines", rotation];
    // Lines look the same ahead and behind.
    yield ["lines", turnedAbout(rotation, upOf(features), Math.PI)];
  }
  // A given start that beats chance does not point the wrong way.
  if (given && zScoreOf(search.peaks[0]) > Z_SCORE.chance) return;
  for (const rotation of search.headings()) yield ["ground", rotation];
}

/** Widens the search until one peak is clear of chance and of all its rivals. */
function findPeaks(
  features: RoadFeatures,
  lines: readonly LineConsensus[],
  options: MotionOptions,
): Peak[] {
  const search = new PeakSearch(features, options);
  const tried: Mat3[] = [];
  const isSettled = (): boolean => isConclusive(search.peaks);
  for (const [start, rotation] of starts(features, lines, search)) {
    if (tried.some((other) => rotationDistance(other, rotation) < SAME_START)) continue;
    tried.push(rotation);
    search.around(rotation, start, "quick");
    if (search.isBlank) return search.peaks;
    if (!isSettled() && start === "initial") search.around(rotation, start, "thorough");
    if (!isSettled() && tried.length === 1) search.farFromGuess(rotation, start);
    if (!isSettled()) continue;
    // Distant things line up under a wrong translation too.
    search.shifting(
      search.peaks[0],
      zScoreOf(search.peaks[0]) > Z_SCORE.beyondDoubt ? "quick" : "thorough",
    );
    if (isSettled()) return search.peaks;
  }
  // The best peak so far may lie on the slope of a higher one that no start reached.
  search.around(search.peaks[0].pose.rotation, search.peaks[0].start, "thorough");
  const close = search.peaks.filter((peak) =>
    zScoreOf(search.peaks[0]) - zScoreOf(peak) < LEAD.ambiguous
  );
  for (const peak of close.slice(0, SHIFTED_PEAKS)) search.shifting(peak, "thorough");
  return search.peaks;
}

/** Finds the score's peaks, refines the highest on all frames, and lets rivals and cues check it. */
export function solveRoadBest(
  features: RoadFeatures,
  { lines, ...options }: BestOptions & { readonly lines: readonly LineConsensus[] },
): BestSolution {
  const peaks = findPeaks(features, lines, options);

  const [winner, ...others] = peaks;
  const model = modelAbout(features, winner.pose, options);
  const { top, shoulders } = refine(model, peaks);

  const rivals = rivalsOf(winner, others).filter(({ isDistinct }) => isDistinct);
  const { zScore, perFrame, cues } = checkCues(model, top);
  const speeds = top.skews.map((skew) => skew / skewPerSpeed(options));
  const covariance = alignmentCovariance(model, top, {
    rivals: [...shoulders, ...rivals],
    cues,
    timingSigma: timingSigma(speeds, options, features.layout),
  });
  return {
    ...withGuess(translationGuess(features), { pose: top.pose, covariance }),
    dataCovariance: covariance,
    zScore,
    clarity: zScore,
    perFrame,
    speeds,
    start: winner.start,
    cues,
    rivals,
  };
}

/** `best`'s score as a function of the pose, on one of its four scales, for drawing. */
export function roadScore(
  { camera, frames }: RoadFeatures,
  pose: CameraFromLidar,
  level = 1,
): (delta: readonly number[]) => number {
  const model = { camera, frames, anchor: pose, sigmas: [] };
  const parts = lineariseAll(model, atAnchor(model));
  return (delta) => parts.reduce((total, part) => total + scoreAt(part, level, [...delta, 0]), 0);
}
