/** Road paint and curbs in a sweep. */
import { otsu, quantile } from "../../estimation/statistics.ts";
import type { Sweep } from "../../lidar/sweep.ts";

/** In metres, and per metre of range: a curb's height, plus a camber of half a degree. */
const GROUND_BAND = { least: 0.2, perRange: 0.008 };
/** In metres. Nearer returns are mostly from the vehicle itself. */
const MIN_RANGE = 2.5;
/** Paint outshines the road's mean by this many of the road's standard deviations. */
const ROAD_SIGMAS = 1.5;
/** The fewest returns that give the road's mean and spread. */
const MIN_BESIDE = 5;
/** How many contrasts Otsu's threshold needs, and how many are enough. */
const CONTRAST_SAMPLE = { least: 20, most: 4000 };
/** Contrasts are clipped at this quantile. */
const CLIP_QUANTILE = 0.995;
/** The road's height is read this many returns before and after a mark, clear of the beam's blur. */
const MARGIN = 3;
/** In metres. Paint is flat to within the range noise; a larger step is a curb or a rail. */
const MAX_PAINT_STEP = 0.035;
/** In azimuth steps. Where returns lie farther apart, the row has a hole. */
const MAX_SPACING = 2;
/** In metres: how far a curb still shows, and the unit of its profile; then the profile's length in those. */
const CURB = { maxRange: 25, span: 0.3, spans: 3 };
/** The rise in metres at some spans from a curb's foot: at once steep, level before, a curb's height after. */
const CURB_PROFILE = [
  { spans: 1, least: 0.04, most: Infinity },
  { spans: 0.3, least: 0.012, most: Infinity },
  { spans: -1, least: -0.015, most: 0.015 },
  { spans: -2, least: -0.025, most: 0.025 },
  { spans: CURB.spans, least: 0.06, most: 0.25 },
];

/** A run of bright returns along one row, or a step in its height. */
export interface GroundMark {
  /** Point indices. */
  readonly members: readonly number[];
  readonly kind: "paint" | "curb";
}

export interface Paint {
  readonly marks: readonly GroundMark[];
  /** A sample of the positive contrasts, and where Otsu's threshold splits them. */
  readonly contrasts: Float32Array;
  readonly threshold: number;
}

/** How far from the ground plane a cambered road and its verges may be. */
export function isLow(height: number, range: number): boolean {
  return Math.abs(height) < GROUND_BAND.least + GROUND_BAND.perRange * range;
}

/** In metres. Farther paint is hit too rarely. */
const MAX_RANGE = 45;
/** The road beside a line is read between these distances from it, which no line is wider than. */
const BESIDE = [0.3, 0.8];

/** The running sums of a row's intensities and of their squares. */
interface RunningSums {
  readonly totals: Float64Array;
  readonly squares: Float64Array;
}

/** How bright the road can be over a stretch. Faint returns flicker between zero and their true value, so its spread counts too. */
function roadCeiling({ totals, squares }: RunningSums, from: number, to: number): number {
  const level = (totals[to] - totals[from]) / (to - from);
  const variance = (squares[to] - squares[from]) / (to - from) - level * level;
  return level + ROAD_SIGMAS * Math.sqrt(Math.max(0, variance));
}

function contrastAlong(
  row: readonly number[],
  { intensity, range, heights, step }: Pick<Sweep, "range" | "step"> & {
    intensity: Float32Array;
    heights: Float32Array;
  },
  contrast: Float32Array,
): void {
  const low = row.filter((i) => range[i] < MAX_RANGE && isLow(heights[i], range[i]));
  const totals = new Float64Array(low.length + 1);
  const squares = new Float64Array(low.length + 1);
  for (let k = 0; k < low.length; k++) {
    const value = intensity[low[k]];
    totals[k + 1] = totals[k] + value;
    squares[k + 1] = squares[k] + value * value;
  }
  const sums = { totals, squares };
  for (let k = 0; k < low.length; k++) {
    const i = low[k];
    const near = Math.ceil(BESIDE[0] / (range[i] * step));
    const far = Math.max(near + MIN_BESIDE, Math.ceil(BESIDE[1] / (range[i] * step)));
    if (!(k >= far && k + far < low.length)) continue;
    const before = roadCeiling(sums, k - far, k - near);
    if (intensity[i] <= before) continue;
    contrast[i] = Math.max(
      0,
      intensity[i] - Math.max(before, roadCeiling(sums, k + near + 1, k + far + 1)),
    );
  }
}

/**
 * By how much each ground return is brighter than the road on both sides of it, along its own row.
 * Each laser has its own gain and offset, which this leaves out.
 */
function reflectanceContrast(sweep: Sweep, heights: Float32Array): Float32Array {
  const { cloud: { intensity, count }, range, rows, step } = sweep;
  const contrast = new Float32Array(count);
  if (!intensity) return contrast;
  for (const row of rows) contrastAlong(row, { intensity, range, heights, step }, contrast);
  return contrast;
}

function positiveOf(values: Float32Array): number[] {
  const positive: number[] = [];
  for (let i = 0; i < values.length; i++) if (values[i] > 0) positive.push(values[i]);
  return positive;
}

/** The runs of a row whose contrast passes the threshold, where the road is smooth. */
function brightRuns(
  row: readonly number[],
  { range, azimuth, step }: Sweep,
  { heights, contrast, threshold }: {
    heights: Float32Array;
    contrast: Float32Array;
    threshold: number;
  },
): GroundMark[] {
  const marks: GroundMark[] = [];
  for (let k = MARGIN; k < row.length - MARGIN; k++) {
    if (contrast[row[k]] <= threshold) continue;
    const first = k;
    while (k < row.length - MARGIN - 1 && contrast[row[k + 1]] > threshold) k++;
    const before = row[first - MARGIN];
    const after = row[k + MARGIN];
    const isSmooth = Math.abs(heights[before] - heights[after]) < MAX_PAINT_STEP &&
      Math.abs(heights[row[k]] - heights[after]) < MAX_PAINT_STEP &&
      azimuth[after] - azimuth[before] < MAX_SPACING * step * (k - first + 2 * MARGIN);
    if (isSmooth && range[row[k]] > MIN_RANGE) {
      marks.push({ members: row.slice(first, k + 1), kind: "paint" });
    }
  }
  return marks;
}

/** Paint is what Otsu's threshold on the contrast calls bright, where the road is smooth. */
export function findPaint(
  sweep: Sweep,
  heights: Float32Array,
): Paint {
  const contrast = reflectanceContrast(sweep, heights);
  const positive = positiveOf(contrast);
  const marks: GroundMark[] = [];
  const stride = Math.ceil(positive.length / CONTRAST_SAMPLE.most);
  const contrasts = new Float32Array(positive.filter((_, i) => i % stride === 0));
  if (contrasts.length < CONTRAST_SAMPLE.least) return { marks, contrasts, threshold: Infinity };
  // A few retroreflectors would otherwise be the bright class by themselves.
  const ceiling = quantile(contrasts, CLIP_QUANTILE);
  const { threshold } = otsu(contrasts.map((value) => Math.min(value, ceiling)));
  for (const row of sweep.rows) {
    marks.push(...brightRuns(row, sweep, { heights, contrast, threshold }));
  }
  return { marks, contrasts, threshold };
}

/** Whether a row has a curb's profile from its return `k` on, where `span` returns make one span. */
function isCurbFoot(
  row: readonly number[],
  heights: Float32Array,
  k: number,
  span: number,
): boolean {
  const height = heights[row[k]];
  for (let test = 0; test < CURB_PROFILE.length; test++) {
    const { spans, least, most } = CURB_PROFILE[test];
    const at = k + Math.round(spans * span);
    if (!(at >= 0 && at < row.length)) return false;
    const rise = heights[row[at]] - height;
    if (!(rise > least && rise < most)) return false;
  }
  return true;
}

/** The foot of each place where a row leaves level road and climbs by the height of a curb. */
export function findCurbs({ rows, range, step }: Sweep, heights: Float32Array): GroundMark[] {
  const feetOf = (row: readonly number[], way: number): GroundMark[] => {
    const marks: GroundMark[] = [];
    for (let k = way > 0 ? 0 : row.length - 1; k >= 0 && k < row.length; k += way) {
      const i = row[k];
      if (range[i] > CURB.maxRange || range[i] < MIN_RANGE || !isLow(heights[i], range[i])) {
        continue;
      }
      const span = way * Math.ceil(CURB.span / (range[i] * step));
      if (!isCurbFoot(row, heights, k, span)) continue;
      marks.push({ members: [i], kind: "curb" });
      k += CURB.spans * span;
    }
    return marks;
  };
  return rows.flatMap((row) => [...feetOf(row, 1), ...feetOf(row, -1)]);
}
