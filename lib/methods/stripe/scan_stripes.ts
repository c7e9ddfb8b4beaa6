/** The LiDAR's side of the stripe method: where a scan crosses a dark band on a bright, flat sheet. */
import { StageError } from "../../errors.ts";
import { clamp, indices, median, rms } from "../../estimation/statistics.ts";
import { intersectRay } from "../../geometry/plane.ts";
import { distance, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import { beamStep, type Scan } from "../../lidar/scan.ts";
import { fitScanLine, type ScanLine, scanNoise } from "../../lidar/scan_lines.ts";

export interface ScanStripe {
  /** Where the beam enters the band and where it leaves it. */
  readonly edges: readonly [Vec3, Vec3];
  /** The bright returns beside it, with the line that the edges are projected on. */
  readonly line: ScanLine;
  /** The angle between beams. */
  readonly step: number;
  /** From 0 to 1: how dark the band is and how well it has the expected width. */
  readonly score: number;
}

/** The intensity's slope: a difference of two Gaussians of one beam's width, a beam to either side. */
export function intensitySlope(intensity: Float32Array): Float32Array {
  const kernel = [-3, -2, -1, 0, 1, 2, 3].map((k) =>
    (Math.exp(-((k - 1) ** 2)) - Math.exp(-((k + 1) ** 2))) / 1.4
  );
  return intensity.map((_, i) =>
    kernel.reduce(
      (total, weight, k) => total + weight * intensity[clamp(i + k - 3, 0, intensity.length - 1)],
      0,
    )
  );
}

/** The beams that go on from `from` while they stay bright and the range does not jump. */
function brightRun(
  { ranges, angles, intensity }: Scan,
  from: number,
  { way, level, noise, step }: { way: number; level: number; noise: number; step: number },
): number[] {
  const beams: number[] = [];
  for (let i = from; intensity![i] > level && beams.length < 60; i += way) {
    const gap = Math.abs(angles[i] - angles[i - way]);
    if (gap > 4 * step || Math.abs(ranges[i] - ranges[i - way]) > 6 * noise + 3 * gap * ranges[i]) {
      break;
    }
    beams.push(i);
  }
  // The last beam may be partly off the sheet.
  return beams.length > 2 ? beams.slice(0, -1) : beams;
}

function measure(
  scan: Scan,
  [fall, rise]: Vec2,
  { noise, step, width }: { noise: number; step: number; width?: number },
): ScanStripe | undefined {
  const intensity = scan.intensity!;
  const inside = intensity.subarray(fall, rise + 1);
  const { angles } = scan;
  const dark = inside.length > 4 ? median(inside.subarray(1, -1)) : Math.min(...inside);
  const outer = Math.min(intensity[fall - 2], intensity[rise + 2]);
  const level = (dark + outer) / 2;
  if (!(dark < 0.6 * outer)) return undefined;
  const sides = [
    brightRun(scan, fall - 1, { way: -1, level, noise, step }).reverse(),
    brightRun(scan, rise + 1, { way: 1, level, noise, step }),
  ];
  if (sides.some(({ length }) => length < 2)) return undefined;
  // Dark returns often read a biased range, so the line goes through the bright ones alone.
  let line = fitScanLine(scan, sides.flat(), noise);
  for (let keep = 30; line.rangeNoise > 1.6 * noise && keep > 2; keep >>= 1) {
    line = fitScanLine(scan, [...sides[0].slice(-keep), ...sides[1].slice(0, keep)], noise);
  }
  const onLine = (angle: number): Vec3 =>
    intersectRay(line.plane, [Math.cos(angle), Math.sin(angle), 0]);
  const sunk = rms(
    indices(inside.length).map((k) =>
      Math.hypot(...onLine(angles[fall + k])) - scan.ranges[fall + k]
    ),
  );
  if (!(line.rangeNoise < 3 * noise && sunk < 4 * noise + 0.03)) return undefined;

  // A beam that straddles an edge reads a blend, so the sum of the blends places the edge between beams.
  const [enter, leave] =
    ([[fall, -1, sides[0].slice(-6)], [rise, 1, sides[1].slice(0, 6)]] as const).map(
      ([at, out, beside]) => {
        const bright = median(beside.map((i) => intensity[i]));
        const darkness = (i: number): number =>
          clamp(1.2 * (bright - intensity[i]) / (bright - dark) - 0.1, 0, 1);
        const inner = rise - fall < 3 ? 1 : darkness(at - out);
        return onLine(angles[at] + out * step * (inner + darkness(at) + darkness(at + out) - 1.5));
      },
    );
  const stretch = width === undefined ? 1 : distance(enter, leave) / width;
  if (stretch < 0.6 || stretch > 5) return undefined;
  return {
    edges: [enter, leave],
    line,
    step,
    score: (1 - dark / outer) / Math.max(1, stretch / 2),
  };
}

/** What in a whole scan could be the stripe, the likeliest first. `width` is the stripe's, if known. */
export function findScanStripes(scan: Scan, width?: number): ScanStripe[] {
  const { intensity } = scan;
  if (!intensity?.some((value) => value !== intensity[0])) {
    throw new StageError(
      "stripe in scan",
      "the scan has no intensity, and the stripe shows in nothing else; record it (in ROS, LaserScan.intensities), or use a chessboard and the board method",
    );
  }
  const slope = intensitySlope(intensity);
  const sizes = { noise: scanNoise(scan), step: beamStep(scan), width };
  const peaks = indices(slope.length).filter((i) => {
    const size = Math.abs(slope[i]);
    const sign = Math.sign(slope[i]);
    return size > sign * slope[i - 1] && size >= sign * slope[i + 1] &&
      size > 0.2 * Math.max(intensity[i - 2], intensity[i + 2]);
  });
  const stripes = peaks.flatMap((fall, k) => {
    // Noise on the dark band makes small peaks of its own, so the rise must match the fall.
    const rise = slope[fall] < 0 &&
      peaks.slice(k + 1).find((i) => Math.abs(slope[i]) > -0.4 * slope[fall]);
    return rise && slope[rise] > 0 ? measure(scan, [fall, rise], sizes) ?? [] : [];
  });
  if (stripes.length > 0) return stripes.sort((a, b) => b.score - a.score).slice(0, 4);
  throw new StageError(
    "stripe in scan",
    `none of the ${peaks.length} changes of intensity bounds a dark band on a bright, flat sheet; hold the stripe across the scan's plane, near enough for three beams to hit it`,
  );
}
