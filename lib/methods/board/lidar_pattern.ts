/** The chessboard's pattern in a LiDAR's intensity, on a surface whose outline says nothing. */
import { clamp, indices, otsu, sum, thin } from "../../estimation/statistics.ts";
import { transpose } from "../../geometry/matrix3.ts";
import { intersectRay, type Plane, projectOnPlane } from "../../geometry/plane.ts";
import type { Transform } from "../../geometry/transform.ts";
import {
  addScaled,
  cross,
  distance,
  dot,
  perpendiculars,
  scale,
  subtract,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { pointAt, type PointCloud } from "../../lidar/cloud.ts";
import { type Pattern, SIDES } from "../../targets/chessboard/layout.ts";

/** The turns tried over a quarter turn. At half a step, the outermost corner is off by little. */
const ANGLES = 60;
/** How many of the turns with the strongest lattice are tried in full. Sparse rings give aliases. */
const PEAKS = 4;
/** How many squares the pattern may lie from where the search starts. */
const MAX_SHIFT = 4;
/** Enough returns to place it to a small part of a square, and the fewest that show it at all. */
const MAX_RETURNS = 1200;
const MIN_RETURNS = 40;
/** The least mean product of shade and colour. Blurred real edges give 0.6, and chance 0.2. */
const MIN_CORRELATION = 0.45;
/** A place a square away must score less than this share. It loses a whole row, if that was scanned. */
const MAX_RUNNER_UP = 0.96;

/** A return in a plane, in squares, with its shade from -1 (dark) to 1 (bright). */
interface Sample {
  readonly x: number;
  readonly y: number;
  readonly shade: number;
}

function turned(samples: readonly Sample[], angle: number): Sample[] {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  return samples.map(({ x, y, shade }) => ({ x: cos * x + sin * y, y: cos * y - sin * x, shade }));
}

/**
 * A chessboard's fundamental is sin πx sin πy = (cos π(x - y) - cos π(x + y)) / 2. The two waves'
 * amplitudes say whether the axes are right, and their phases where a corner is.
 */
function lattice(samples: readonly Sample[]): { strength: number; corner: Vec2 } {
  const [difference, total] = [-1, 1].map((sign) => {
    let real = 0;
    let imaginary = 0;
    for (const { x, y, shade } of samples) {
      real -= sign * shade * Math.cos(Math.PI * (x + sign * y));
      imaginary -= sign * shade * Math.sin(Math.PI * (x + sign * y));
    }
    return { size: Math.hypot(real, imaginary), shift: Math.atan2(imaginary, real) / Math.PI };
  });
  return {
    strength: Math.min(difference.size, total.size),
    corner: [(total.shift + difference.shift) / 2, (total.shift - difference.shift) / 2],
  };
}

interface Placement {
  readonly angle: number;
  /** In squares, along the turned axes. */
  readonly middle: Vec2;
  readonly score: number;
  readonly count: number;
}

/** Every way to lay the pattern on the lattice that the samples show at one turn. */
function placements(samples: readonly Sample[], angle: number, pattern: Pattern): Placement[] {
  const laid = turned(samples, angle);
  const { corner } = lattice(laid);
  const cells = [
    ...Map.groupBy(laid, ({ x, y }) => `${Math.floor(x - corner[0])} ${Math.floor(y - corner[1])}`)
      .values(),
  ].map((members) => ({
    column: Math.floor(members[0].x - corner[0]),
    row: Math.floor(members[0].y - corner[1]),
    shade: sum(members.map(({ shade }) => shade)),
    count: members.length,
  }));
  const [columns, rows] = pattern.size;
  const shifts = indices(2 * MAX_SHIFT + 1).map((k) => k - MAX_SHIFT);
  return shifts.flatMap((i) =>
    shifts.map((j): Placement => {
      // The lattice point of the first inner corner.
      const left = i - (columns >> 1);
      const top = j - (rows >> 1);
      let score = 0;
      let count = 0;
      for (const cell of cells) {
        const column = cell.column - left;
        const row = cell.row - top;
        if (column < -1 || column >= columns || row < -1 || row >= rows) continue;
        score += ((column + row) % 2 === 0) === pattern.firstSquareDark ? -cell.shade : cell.shade;
        count += cell.count;
      }
      const middle: Vec2 = [corner[0] + left + (columns - 1) / 2, corner[1] + top + (rows - 1) / 2];
      return { angle, middle, score, count };
    })
  );
}

/**
 * Where the pattern lies among some returns of one plane, within a few squares of `near`: its middle
 * and axes, with z away from the sensor. Nothing unless it shows clearly, and in one place alone.
 */
export function placePattern(
  returns: PointCloud,
  pattern: Pattern,
  { plane, near }: { plane: Plane<"lidar">; near: Vec3 },
): Transform<"lidar", "panel"> | undefined {
  const { intensity } = returns;
  if (pattern.print || !intensity || returns.count < MIN_RETURNS) return undefined;
  const away = scale(plane.normal, -1);
  const [u] = perpendiculars(away);
  const v = cross(away, u);
  const origin = projectOnPlane(plane, near);
  const spots = thin(indices(returns.count), MAX_RETURNS).map((i) => {
    const arm = subtract(intersectRay(plane, pointAt(returns, i)), origin);
    const [x, y] = [u, v].map((axis) => dot(arm, axis) / pattern.squareSize);
    return { x, y, value: intensity[i] };
  });
  const isCentral = ({ x, y }: { x: number; y: number }): boolean =>
    Math.hypot(x, y) < Math.max(...pattern.size) / 2;
  const { threshold, low, high } = otsu(spots.filter(isCentral).map(({ value }) => value));
  if (!(high > low)) return undefined;
  const samples = spots.map(({ x, y, value }) => ({
    x,
    y,
    shade: clamp(2 * (value - threshold) / (high - low), -1, 1),
  }));

  const central = samples.filter(isCentral);
  const step = Math.PI / 2 / ANGLES;
  const strengths = indices(ANGLES).map((k) => lattice(turned(central, k * step)).strength);
  const peaks = indices(ANGLES)
    .filter((k) => strengths[k] >= Math.max(strengths.at(k - 1)!, strengths[(k + 1) % ANGLES]))
    .sort((a, b) => strengths[b] - strengths[a]).slice(0, PEAKS);
  const [best, ...others] = peaks
    .flatMap((k) =>
      SIDES.flatMap((turns) => placements(samples, k * step + turns * Math.PI / 2, pattern))
    )
    .sort((a, b) => b.score - a.score);
  if (!best || best.count < MIN_RETURNS || best.score < MIN_CORRELATION * best.count) {
    return undefined;
  }
  const poseOf = ({ angle, middle }: Placement): Transform<"lidar", "panel"> => {
    const across = addScaled(scale(u, Math.cos(angle)), v, Math.sin(angle));
    const down = cross(away, across);
    const arm = addScaled(scale(across, middle[0]), down, middle[1]);
    return {
      rotation: transpose([across, down, away]),
      translation: addScaled(origin, arm, pattern.squareSize),
    };
  };
  const pose = poseOf(best);
  const runnerUp = others.find((other) =>
    distance(poseOf(other).translation, pose.translation) > pattern.squareSize / 2
  );
  return runnerUp && runnerUp.score > MAX_RUNNER_UP * best.score ? undefined : pose;
}
