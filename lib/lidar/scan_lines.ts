/** Straight runs in a 2D scan. */
import { indices, rms, robustSigma } from "../estimation/statistics.ts";
import { intersectRay, type Plane } from "../geometry/plane.ts";
import { cross, type Vec3 } from "../geometry/vector.ts";
import { type PlanePoint, sumUpReturns } from "./flat_summary.ts";
import { beamPoint, type Scan } from "./scan.ts";

/**
 * A floor on the range noise, in metres, so that weights stay finite on noiseless or rounded data.
 */
const MIN_RANGE_SIGMA = 5e-4;
/** The fit is nearly linear, so a few steps suffice. */
const GAUSS_NEWTON_STEPS = 3;
/** In a run's noise estimate, the whole scan's noise weighs as much as this many beams. */
const PRIOR_BEAMS = 20;
/** Two beams fix a line, and two more check it. */
const MIN_RUN_BEAMS = 4;

/** Returns along one straight line. */
export interface ScanLine {
  /** Indices into the scan. */
  readonly beams: readonly number[];
  readonly points: readonly Vec3[];
  /** The upright plane through the line. */
  readonly plane: Plane<"lidar">;
  /** Where the first and the last beam meet it. */
  readonly ends: readonly [Vec3, Vec3];
  readonly rangeNoise: number;
  readonly summary: readonly PlanePoint[];
}

/**
 * The standard deviation of a range, from second differences of the ranges. These nearly cancel a
 * smooth surface, and have six times the variance of one range.
 */
export function scanNoise({ ranges }: Scan): number {
  const secondDifferences = indices(Math.max(0, ranges.length - 4)).map((i) =>
    ranges[i] - 2 * ranges[i + 2] + ranges[i + 4]
  );
  return Math.max(MIN_RANGE_SIGMA, robustSigma(secondDifferences) / Math.sqrt(6) || 0);
}

/**
 * The maximum-likelihood line when the error is along each ray. A short run shows its own noise
 * poorly, so that is pooled with the scan's `noise`.
 */
export function fitScanLine(scan: Scan, beams: readonly number[], noise: number): ScanLine {
  const points = beams.map((i): Vec3 => [...beamPoint(scan, i), 0]);
  const ranges = beams.map((i) => scan.ranges[i]);
  let a = 0;
  let b = 0;
  for (let round = 0; round < GAUSS_NEWTON_STEPS; round++) {
    let xx = 0;
    let xy = 0;
    let yy = 0;
    let xr = 0;
    let yr = 0;
    points.forEach(([px, py], k) => {
      // On the line a x + b y = 1. The measured range over the line's is `rangeRatio`.
      const rangeRatio = round === 0 ? 1 : a * px + b * py;
      const gain = ranges[k] / rangeRatio ** 2;
      const x = gain * px;
      const y = gain * py;
      const target = 2 * ranges[k] / rangeRatio - ranges[k];
      xx += x * x;
      xy += x * y;
      yy += y * y;
      xr += x * target;
      yr += y * target;
    });
    [a, b] = [(yy * xr - xy * yr) / (xx * yy - xy * xy), (xx * yr - xy * xr) / (xx * yy - xy * xy)];
  }
  const offset = 1 / Math.hypot(a, b);
  const plane = { normal: [-a * offset, -b * offset, 0] as const, offset };
  const count = beams.length;
  const residualRms = rms(points.map(([x, y], k) => ranges[k] * (1 - 1 / (a * x + b * y))));
  const degreesOfFreedom = count + PRIOR_BEAMS - 2;
  const rangeNoise = Math.sqrt(
    (count * residualRms ** 2 + PRIOR_BEAMS * noise ** 2) / degreesOfFreedom,
  );
  const ends = [intersectRay(plane, points[0]), intersectRay(plane, points[count - 1])] as const;
  return {
    beams,
    points,
    plane,
    ends,
    rangeNoise,
    summary: sumUpReturns(points, { plane, rangeNoise }, 2),
  };
}

/** Where two lines cross. */
export function meet({ plane: a }: ScanLine, { plane: b }: ScanLine): Vec3 {
  const [x, y, w] = cross([a.normal[0], a.normal[1], a.offset], [
    b.normal[0],
    b.normal[1],
    b.offset,
  ]);
  return [x / w, y / w, 0];
}

/**
 * How much another run must lower the squared error, in range variances. It is well above what two
 * more parameters gain on noise alone.
 */
const SPLIT_PENALTY = 30;

/** The split into straight runs with the least squared error plus a penalty per run (Killick's PELT, 2012). */
export function splitScan(scan: Scan, noise: number = scanNoise(scan)): ScanLine[] {
  const count = scan.angles.length;
  const starts = new Int32Array(count);
  const penalty = SPLIT_PENALTY * noise * noise;
  let open: { start: number; before: number; cost: number; sums: number[] }[] = [];
  let least = 0;
  for (let i = 0; i < count; i++) {
    const range = scan.ranges[i];
    const [x, y] = beamPoint(scan, i).map((value) => value * range);
    open.push({ start: i, before: least + penalty, cost: 0, sums: [0, 0, 0, 0, 0, 0] });
    least = Infinity;
    for (const run of open) {
      const s = run.sums;
      const xx = s[0] += x * x;
      const xy = s[1] += x * y;
      const yy = s[2] += y * y;
      const xr = s[3] += x * range;
      const yr = s[4] += y * range;
      const rr = s[5] += range * range;
      const error = i - run.start < 2
        ? 0
        : rr - (yy * xr * xr - 2 * xy * xr * yr + xx * yr * yr) / (xx * yy - xy * xy);
      run.cost = run.before + Math.max(0, error || 0);
      if (run.cost < least) [least, starts[i]] = [run.cost, run.start];
    }
    open = open.filter(({ cost }) => cost <= least + penalty);
  }
  const lines: ScanLine[] = [];
  for (let last = count - 1; last >= 0; last = starts[last] - 1) {
    if (last - starts[last] + 1 >= MIN_RUN_BEAMS) {
      lines.push(
        fitScanLine(scan, indices(last - starts[last] + 1).map((k) => starts[last] + k), noise),
      );
    }
  }
  return lines.filter(({ summary }) => summary[0].sigma > 0).reverse();
}
