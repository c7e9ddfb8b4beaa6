/** Straight runs in a 2D scan. */
import { indices, rms, robustSigma } from "../estimation/statistics.ts";
import { intersectRay, type Plane } from "../geometry/plane.ts";
import { cross, type Vec3 } from "../geometry/vector.ts";
import { type PlanePoint, sumUpReturns } from "./flat_summary.ts";
import { beamPoint, type Scan } from "./scan.ts";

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

/** The standard deviation of a range, from second differences, which straight surfaces do not feed. */
export function scanNoise({ ranges }: Scan): number {
  const bends = indices(Math.max(0, ranges.length - 4)).map((i) =>
    ranges[i] - 2 * ranges[i + 2] + ranges[i + 4]
  );
  return Math.max(5e-4, robustSigma(bends) / Math.sqrt(6) || 0);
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
  for (let round = 0; round < 3; round++) {
    let xx = 0;
    let xy = 0;
    let yy = 0;
    let xr = 0;
    let yr = 0;
    points.forEach(([px, py], k) => {
      // On the line a x + b y = 1. The measured range over the line's is `share`.
      const share = round === 0 ? 1 : a * px + b * py;
      const gain = ranges[k] / share ** 2;
      const x = gain * px;
      const y = gain * py;
      const wanted = 2 * ranges[k] / share - ranges[k];
      xx += x * x;
      xy += x * y;
      yy += y * y;
      xr += x * wanted;
      yr += y * wanted;
    });
    [a, b] = [(yy * xr - xy * yr) / (xx * yy - xy * xy), (xx * yr - xy * xr) / (xx * yy - xy * xy)];
  }
  const offset = 1 / Math.hypot(a, b);
  const plane = { normal: [-a * offset, -b * offset, 0] as const, offset };
  const count = beams.length;
  const own = rms(points.map(([x, y], k) => ranges[k] * (1 - 1 / (a * x + b * y))));
  const rangeNoise = Math.sqrt((count * own ** 2 + 20 * noise ** 2) / (count + 18));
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

/** What one more run has to gain, in variances. */
const PENALTY = 30;

/** The split into straight runs with the least squared error plus a penalty per run (Killick's PELT, 2012). */
export function splitScan(scan: Scan, noise: number = scanNoise(scan)): ScanLine[] {
  const count = scan.angles.length;
  const starts = new Int32Array(count);
  const penalty = PENALTY * noise * noise;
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
    if (last - starts[last] >= 3) {
      lines.push(
        fitScanLine(scan, indices(last - starts[last] + 1).map((k) => starts[last] + k), noise),
      );
    }
  }
  return lines.filter(({ summary }) => summary[0].sigma > 0).reverse();
}
