/** The LiDAR's side of the stripe method: where a scan crosses a dark band on a bright, flat sheet. */
import { StageError } from "../../errors.ts";
import { clamp, indices, median, rms } from "../../estimation/statistics.ts";
import { intersectRay } from "../../geometry/plane.ts";
import { distance, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import { beamStep, type Scan } from "../../lidar/scan.ts";
import { fitScanLine, type ScanLine, scanNoise } from "../../lidar/scan_lines.ts";

/** About what the slope's kernel gives on a unit step. Dividing by it gives the step's height. */
const STEP_RESPONSE = 1.4;
/** The most beams taken on each side of the band, since the sheet is flat only near it. */
const MAX_SIDE_BEAMS = 60;
/** The widest angle between neighbouring returns, in beam steps: a few dropouts are allowed. */
const MAX_GAP_STEPS = 4;
/** A jump in range that noise cannot explain, in standard deviations of a range. */
const JUMP_SIGMAS = 6;
/** The tangent of the steepest incidence (72°) at which a change of range is still one surface. */
const MAX_SURFACE_SLOPE = 3;
/** The band's intensity over the sheet's must be below this, to tell black from shading. */
const MAX_DARK_RATIO = 0.6;
/** A curved sheet is refitted on this many beams a side, then on half as many, and so on. */
const FIRST_TRIM_BEAMS = 30;
/** A line's residual over the scan's noise, above which the sheet counts as curved. */
const CURVED_NOISE_RATIO = 1.6;
/** The same ratio, above which the two sides are not one flat sheet. */
const MAX_NOISE_RATIO = 3;
/**
 * How far the band may lie off the sheet, in standard deviations of a range. A gap lies farther.
 */
const BAND_SIGMAS = 4;
/** Added to that limit, in metres, since dark returns read a biased range. */
const DARK_RANGE_BIAS = 0.03;
/** The beams beside an edge whose median is the sheet's intensity there. */
const BRIGHT_LEVEL_BEAMS = 6;
/**
 * Darkness, from 0 to 1, is stretched and shifted so that noise on a pure level is clipped away.
 */
const BLEND_GAIN = 1.2;
/** That shift: half of what the stretch adds, so that half dark stays half dark. */
const BLEND_OFFSET = 0.1;
/** The shortest crossing, in stripe widths. It is under 1 because the edges are uncertain. */
const MIN_WIDTH_RATIO = 0.6;
/** The longest crossing, in stripe widths. A slanted crossing is longer than the stripe is wide. */
const MAX_WIDTH_RATIO = 5;
/** A crossing of more stripe widths than this is less likely, and scores less. */
const USUAL_WIDTH_RATIO = 2;
/** The weakest edge, as a share of the intensity beside it, so that the sensor's scale cancels. */
const MIN_RELATIVE_SLOPE = 0.2;
/** The rising edge's slope over the falling edge's: both bound the same band. */
const MIN_RISE_RATIO = 0.4;
/** Candidates kept per scan. Each false one makes a clean RANSAC sample rarer. */
const MAX_CANDIDATES = 4;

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
    (Math.exp(-((k - 1) ** 2)) - Math.exp(-((k + 1) ** 2))) / STEP_RESPONSE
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
  { direction, level, noise, step }: {
    direction: number;
    level: number;
    noise: number;
    step: number;
  },
): number[] {
  const beams: number[] = [];
  for (let i = from; intensity![i] > level && beams.length < MAX_SIDE_BEAMS; i += direction) {
    const gap = Math.abs(angles[i] - angles[i - direction]);
    if (
      gap > MAX_GAP_STEPS * step ||
      Math.abs(ranges[i] - ranges[i - direction]) >
        JUMP_SIGMAS * noise + MAX_SURFACE_SLOPE * gap * ranges[i]
    ) {
      break;
    }
    beams.push(i);
  }
  // The last beam may be partly off the sheet.
  return beams.length > 2 ? beams.slice(0, -1) : beams;
}

/**
 * The stripe between a falling and a rising edge of intensity, if it is dark and on a flat sheet.
 */
function measureStripe(
  scan: Scan,
  [fall, rise]: Vec2,
  { noise, step, width }: { noise: number; step: number; width?: number },
): ScanStripe | undefined {
  const intensity = scan.intensity!;
  const inside = intensity.subarray(fall, rise + 1);
  const { angles } = scan;
  // The two end beams straddle the edges, so they are left out if three or more remain.
  const dark = inside.length > 4 ? median(inside.subarray(1, -1)) : Math.min(...inside);
  const outer = Math.min(intensity[fall - 2], intensity[rise + 2]);
  const level = (dark + outer) / 2;
  if (!(dark < MAX_DARK_RATIO * outer)) return undefined;
  const sides = [
    brightRun(scan, fall - 1, { direction: -1, level, noise, step }).reverse(),
    brightRun(scan, rise + 1, { direction: 1, level, noise, step }),
  ];
  if (sides.some(({ length }) => length < 2)) return undefined;
  // Dark returns often read a biased range, so the line goes through the bright ones alone.
  let line = fitScanLine(scan, sides.flat(), noise);
  for (
    let keep = FIRST_TRIM_BEAMS;
    line.rangeNoise > CURVED_NOISE_RATIO * noise && keep > 2;
    keep >>= 1
  ) {
    line = fitScanLine(scan, [...sides[0].slice(-keep), ...sides[1].slice(0, keep)], noise);
  }
  const onLine = (angle: number): Vec3 =>
    intersectRay(line.plane, [Math.cos(angle), Math.sin(angle), 0]);
  const rangeRms = rms(
    indices(inside.length).map((k) =>
      Math.hypot(...onLine(angles[fall + k])) - scan.ranges[fall + k]
    ),
  );
  if (
    !(line.rangeNoise < MAX_NOISE_RATIO * noise && rangeRms < BAND_SIGMAS * noise + DARK_RANGE_BIAS)
  ) return undefined;

  // A beam that straddles an edge reads a mix of dark and bright. Summing the dark fractions of the
  // three beams around the edge locates it to a fraction of a beam step.
  const edgeNear = (at: number, outwards: number, beside: readonly number[]): Vec3 => {
    const bright = median(beside.map((i) => intensity[i]));
    const darkness = (i: number): number =>
      clamp(BLEND_GAIN * (bright - intensity[i]) / (bright - dark) - BLEND_OFFSET, 0, 1);
    const inner = rise - fall < 3 ? 1 : darkness(at - outwards);
    const darkBeams = inner + darkness(at) + darkness(at + outwards);
    // The three beams begin 1.5 steps inside the middle one.
    return onLine(angles[at] + outwards * step * (darkBeams - 1.5));
  };
  const enter = edgeNear(fall, -1, sides[0].slice(-BRIGHT_LEVEL_BEAMS));
  const leave = edgeNear(rise, 1, sides[1].slice(0, BRIGHT_LEVEL_BEAMS));
  const widthRatio = width === undefined ? 1 : distance(enter, leave) / width;
  if (widthRatio < MIN_WIDTH_RATIO || widthRatio > MAX_WIDTH_RATIO) return undefined;
  return {
    edges: [enter, leave],
    line,
    step,
    score: (1 - dark / outer) / Math.max(1, widthRatio / USUAL_WIDTH_RATIO),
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
      size > MIN_RELATIVE_SLOPE * Math.max(intensity[i - 2], intensity[i + 2]);
  });
  const stripes = peaks.flatMap((fall, k) => {
    // Noise on the dark band makes small peaks of its own, so the rise must match the fall.
    const rise = slope[fall] < 0 &&
      peaks.slice(k + 1).find((i) => Math.abs(slope[i]) > -MIN_RISE_RATIO * slope[fall]);
    return rise && slope[rise] > 0 ? measureStripe(scan, [fall, rise], sizes) ?? [] : [];
  });
  if (stripes.length > 0) return stripes.sort((a, b) => b.score - a.score).slice(0, MAX_CANDIDATES);
  throw new StageError(
    "stripe in scan",
    `none of the ${peaks.length} changes of intensity bounds a dark band on a bright, flat sheet; hold the stripe across the scan's plane, near enough for three beams to hit it`,
  );
}
