/** How far a pose's score stands above chance. */
import { Random } from "../../estimation/random.ts";
import { indices, mean, rms, sum } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import { type Alignment, type AlignmentModel, lineariseAll } from "./align.ts";
import { scoreAt } from "./lookup.ts";
import type { Linearised } from "./score.ts";

/** So many wrong rotations give the spread of chance, to about 15 %. */
const CHANCE_SAMPLES = 24;
/** How far off they are: beyond the peak, but on the same part of the scene. */
const CHANCE_DEGREES = { least: 1.5, most: 4 };
/** In radians. Its multiples spread evenly round a circle. */
const GOLDEN_ANGLE = 2.4;
/** In units of the score. It keeps a handful of points, or a blank image, from looking certain. */
const CHANCE_FLOOR = 5;

export interface Evidence {
  /** The score in standard deviations of what poses a few degrees away score by chance. */
  readonly zScore: number;
  /** The same for each frame alone. */
  readonly perFrame: readonly number[];
}

/** A sparse LiDAR's edges are too coarse for the finest map alone, so a pose is judged on two. */
const FINE_LEVELS = [0, 1];

/** Each frame's score after a turn in pitch and yaw, averaged over some maps. */
export function fineScores(
  parts: readonly Linearised[],
  [pitch, yaw]: Vec2 = [0, 0],
  levels: readonly number[] = FINE_LEVELS,
): number[] {
  const delta = Float64Array.of(pitch, yaw, 0, 0, 0, 0, 0);
  return parts.map((part) => mean(levels.map((level) => scoreAt(part, level, delta))));
}

/** Each frame's score at a pose, then at each of the wrong poses around it. */
export type ScoreTable = readonly (readonly number[])[];

export function scoreTable(parts: readonly Linearised[], levels?: readonly number[]): ScoreTable {
  const random = new Random();
  const wrong = indices(CHANCE_SAMPLES).map((k): Vec2 => {
    const angle = radians(random.uniform(CHANCE_DEGREES.least, CHANCE_DEGREES.most));
    return [angle * Math.cos(GOLDEN_ANGLE * k), angle * Math.sin(GOLDEN_ANGLE * k)];
  });
  const turns: Vec2[] = [[0, 0], ...wrong];
  // Frame by frame, so that its maps stay in the processor's cache.
  const byFrame = parts.map((part) => turns.map((turn) => fineScores([part], turn, levels)[0]));
  return turns.map((_, k) => byFrame.map((scores) => scores[k]));
}

export function evidenceIn([scores, ...wrong]: ScoreTable): Evidence & { chance: number } {
  const spreadOf = (values: number[]): number => Math.hypot(rms(values), CHANCE_FLOOR);
  const chance = spreadOf(wrong.map(sum));
  return {
    chance,
    zScore: sum(scores) / chance,
    perFrame: scores.map((own, k) => own / spreadOf(wrong.map((row) => row[k]))),
  };
}

export function evidenceFor(
  model: AlignmentModel,
  at: Omit<Alignment, "score">,
  levels?: readonly number[],
): Evidence & { chance: number } {
  return evidenceIn(scoreTable(lineariseAll(model, at), levels));
}
