/** Finds the peak of `best`'s score from an initial pose, and measures its z-score. */
import { Random } from "../../estimation/random.ts";
import { indices, minBy, rms, sum } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { perturb } from "../../geometry/transform.ts";
import { align, type Alignment, type AlignmentModel, lineariseAll } from "./align.ts";
import { type Linearised, scoreAt } from "./score.ts";

/** The grid's step in pitch and yaw: about a pixel of the coarsest map. */
const GRID_STEP = radians(0.75);
/** Its step in roll, which moves points less. */
const ROLL_STEP = radians(1.7);
/** A roll moves a typical point this many times less than a pitch or yaw. */
const ROLL_LEVER = 3;
/** Cells nearer than this many steps belong to one peak. */
const PEAK_SEPARATION = 1.5;
/** How far the grid reaches from a start: what a mounting judged by eye is off. */
const SEARCH_REACH = radians(3);
/** So many of the grid's peaks are climbed. */
const SEARCH_PEAKS = 3;
/** So many wrong rotations give the spread of chance, to about 15 %. */
const CHANCE_SAMPLES = 24;
/** How far off they are: beyond the peak, but on the same part of the scene. */
const CHANCE_DEGREES = { least: 1.5, most: 4 };
/** In radians. Its multiples spread evenly round a circle. */
const GOLDEN_ANGLE = 2.4;
/** In units of the score. It keeps a handful of points, or a blank image, from looking certain. */
const CHANCE_FLOOR = 5;

/** Where a search starts, with every skew at the known value or else zero. */
export function atAnchor({ anchor, frames, skew = 0 }: AlignmentModel): Omit<Alignment, "score"> {
  return { pose: anchor, skews: frames.map(() => skew) };
}

function total(parts: readonly Linearised[], level: number, delta: readonly number[]): number {
  const change = new Float64Array(7);
  change.set(delta);
  return sum(parts.map((part) => scoreAt(part, level, change)));
}

/** The highest local maxima on a grid of rotations on the coarsest map, as (ω, δt). */
export function coarsePeaks(
  parts: readonly Linearised[],
  { reach, rolls = [0, ROLL_STEP, -ROLL_STEP], count }: {
    reach: number;
    rolls?: readonly number[];
    count: number;
  },
): number[][] {
  const level = parts[0].maps.length - 1;
  const step = GRID_STEP;
  const half = Math.round(reach / step);
  const ticks = indices(2 * half + 1).map((i) => (i - half) * step);
  const cells = rolls.flatMap((z) => ticks.flatMap((x) => ticks.map((y) => [x, y, z, 0, 0, 0])))
    .map((delta) => ({ delta, score: total(parts, level, delta) })).sort((a, b) =>
      b.score - a.score
    );
  const peaks: number[][] = [];
  for (const { delta } of cells) {
    if (peaks.length === count) break;
    const isNew = peaks.every((peak) =>
      Math.hypot(peak[0] - delta[0], peak[1] - delta[1], (peak[2] - delta[2]) / ROLL_LEVER) >
        PEAK_SEPARATION * step
    );
    if (isNew) peaks.push(delta);
  }
  return peaks;
}

/** The best of several climbs from around the model's anchor, short of the finest map. */
export function searchAround(model: AlignmentModel): Alignment {
  const start = atAnchor(model);
  const peaks = coarsePeaks(lineariseAll(model, start), {
    reach: SEARCH_REACH,
    count: SEARCH_PEAKS,
  });
  const climbs = [[0, 0, 0, 0, 0, 0], ...peaks].map((delta) =>
    align(model, { ...start, pose: perturb(start.pose, delta) }, [3, 2, 1])
  );
  return minBy(climbs, ({ score }) => -score)!;
}

export interface Evidence {
  /** The score in standard deviations of what poses a few degrees away score by chance. */
  readonly zScore: number;
  /** The same for each frame alone. */
  readonly perFrame: readonly number[];
}

export function evidenceFor(
  model: AlignmentModel,
  at: Omit<Alignment, "score">,
  level = 0,
): Evidence {
  const random = new Random();
  const parts = lineariseAll(model, at);
  const chance = indices(CHANCE_SAMPLES).map((k) => {
    const way = GOLDEN_ANGLE * k;
    const angle = radians(random.uniform(CHANCE_DEGREES.least, CHANCE_DEGREES.most));
    return parts.map((part) =>
      total([part], level, [angle * Math.cos(way), angle * Math.sin(way)])
    );
  });
  const scores = parts.map((part) => total([part], level, []));

  const inSigmas = (score: number, others: number[]): number =>
    score / Math.hypot(rms(others), CHANCE_FLOOR);
  return {
    zScore: inSigmas(sum(scores), chance.map(sum)),
    perFrame: scores.map((score, k) => inSigmas(score, chance.map((row) => row[k]))),
  };
}
