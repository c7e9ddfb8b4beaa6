/** Road paint and curbs in a sweep. */
import { otsu, quantile } from "../../estimation/statistics.ts";
import type { Sweep } from "../../lidar/sweep.ts";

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
  return Math.abs(height) < 0.2 + 0.008 * range;
}

const MAX_RANGE = 45;
/** The road beside a line is read between these distances from it, which no line is wider than. */
const BESIDE = [0.3, 0.8];

/**
 * By how much each ground return is brighter than the road on both sides of it, along its own row.
 * Each laser has its own gain and offset, which this leaves out.
 */
function reflectanceContrast(sweep: Sweep, heights: Float32Array): Float32Array {
  const { cloud: { intensity, count }, range, rows, step } = sweep;
  const contrast = new Float32Array(count);
  if (!intensity) return contrast;
  for (const row of rows) {
    const low = row.filter((i) => range[i] < MAX_RANGE && isLow(heights[i], range[i]));
    const totals = new Float64Array(low.length + 1);
    const squares = new Float64Array(low.length + 1);
    for (let k = 0; k < low.length; k++) {
      totals[k + 1] = totals[k] + intensity[low[k]];
      squares[k + 1] = squares[k] + intensity[low[k]] ** 2;
    }
    // Faint returns flicker between zero and their true value, so the road's spread counts too.
    const ceiling = (from: number, to: number): number => {
      const level = (totals[to] - totals[from]) / (to - from);
      return level +
        1.5 * Math.sqrt(Math.max(0, (squares[to] - squares[from]) / (to - from) - level * level));
    };
    low.forEach((i, k) => {
      const near = Math.ceil(BESIDE[0] / (range[i] * step));
      const far = Math.max(near + 5, Math.ceil(BESIDE[1] / (range[i] * step)));
      if (k < far || k + far >= low.length) return;
      contrast[i] = Math.max(
        0,
        intensity[i] - Math.max(ceiling(k - far, k - near), ceiling(k + near + 1, k + far + 1)),
      );
    });
  }
  return contrast;
}

/** Paint is what Otsu's threshold on the contrast calls bright, where the road is smooth. */
export function findPaint(
  sweep: Sweep,
  heights: Float32Array,
): Paint {
  const { rows, range, azimuth, step } = sweep;
  const contrast = reflectanceContrast(sweep, heights);
  const positive = contrast.filter((value) => value > 0);
  const marks: GroundMark[] = [];
  const stride = Math.ceil(positive.length / 4000);
  const contrasts = positive.filter((_, i) => i % stride === 0);
  if (contrasts.length < 20) return { marks, contrasts, threshold: Infinity };
  // A few retroreflectors would otherwise be the bright class by themselves.
  const ceiling = quantile(contrasts, 0.995);
  const { threshold } = otsu(contrasts.map((value) => Math.min(value, ceiling)));
  for (const row of rows) {
    for (let k = 3; k < row.length - 3; k++) {
      if (contrast[row[k]] <= threshold) continue;
      const first = k;
      while (k < row.length - 4 && contrast[row[k + 1]] > threshold) k++;
      const before = row[first - 3];
      const after = row[k + 3];
      const isSmooth = Math.abs(heights[before] - heights[after]) < 0.035 &&
        Math.abs(heights[row[k]] - heights[after]) < 0.035 &&
        azimuth[after] - azimuth[before] < 2 * step * (k - first + 6);
      if (isSmooth && range[row[k]] > 2.5) {
        marks.push({ members: row.slice(first, k + 1), kind: "paint" });
      }
    }
  }
  return { marks, contrasts, threshold };
}

/** The foot of each place where a row leaves level road and climbs by the height of a curb. */
export function findCurbs({ rows, range, step }: Sweep, heights: Float32Array): GroundMark[] {
  const marks: GroundMark[] = [];
  for (const row of rows) {
    for (const way of [1, -1]) {
      for (let k = way > 0 ? 0 : row.length - 1; k >= 0 && k < row.length; k += way) {
        const i = row[k];
        const height = heights[i];
        if (range[i] > 25 || range[i] < 2.5 || !isLow(height, range[i])) continue;
        const span = way * Math.ceil(0.3 / (range[i] * step));
        const rise = (spans: number): number => heights[row[k + Math.round(spans * span)]] - height;
        const isFoot = rise(1) > 0.04 && rise(0.3) > 0.012 && Math.abs(rise(-1)) < 0.015 &&
          Math.abs(rise(-2)) < 0.025 && rise(3) > 0.06 && rise(3) < 0.25;
        if (!isFoot) continue;
        marks.push({ members: [i], kind: "curb" });
        k += 3 * span;
      }
    }
  }
  return marks;
}
