/**
 * `best`'s score of one frame. The projection is linearised about a pose, so that each further
 * evaluation costs a few multiplications and one look-up per point, for any lens.
 */
import { inverted, product } from "../../estimation/small_matrix.ts";
import { indices, sum, thin } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { type Camera, unproject, visibleProjection } from "../../geometry/camera.ts";
import { apply, applyTransposed } from "../../geometry/matrix3.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { addScaled, cross, dot, norm, normalize, type Vec3 } from "../../geometry/vector.ts";
import type { EdgePoint } from "./depth_edges.ts";
import { type EdgeMap, MAP_GAIN } from "./edge_maps.ts";

/** So many of a frame's points tell how a change of pose moves them all. */
const METRIC_POINTS = 400;

/** An edge between rays that are farther apart than this is placed less well than the maps resolve, and counts less. */
const SHARP_GAP = radians(0.2);

/** For a cloud without intensity. */
const NO_CONTRASTS = new Float32Array(0);
/** The channel that paint and intensity read. Edges read the first two. */
const BRIGHTNESS = 2;
/** In metres: the farthest that the camera is looked for from the LiDAR. */
export const MAX_BASELINE = 2.5;

/** Against an outline's 1. A lone edge is as likely a leaf. Neighbouring contrasts tell much the same. */
const WEIGHT = { lone: 0.4, intensity: 0.2 };
/** In metres ahead of the LiDAR. Points beside or behind it have no certain time in the sweep. */
const MIN_AHEAD = 1;
/** In metres from the camera. Nearer points move too much for a linear model. */
const MIN_DEPTH = 1;
/** What a motion along an edge counts, against one across it: edges are seldom quite straight. */
const ALONG_EDGE = 0.1;

/** What the score needs of a frame. */
export interface ScoredFrame {
  readonly maps: readonly EdgeMap[];
  readonly points: readonly EdgePoint[];
  /** The LiDAR's spin axis, pointing up. */
  readonly up: Vec3;
  /** Returns that are brighter or darker than those around: x, y, z and the contrast of each, the strongest first. */
  readonly contrasts?: Float32Array;
  /** Where the LiDAR stands in the cloud's frame. Default: at its origin. */
  readonly origin?: Vec3;
}

/** The three kinds of evidence: depth edges on image edges, paint on paint, and intensity against gray. */
export const CUES = ["edges", "paint", "intensity"] as const;
export type Cue = typeof CUES[number];

/**
 * Per point: its pixel, its weight, its channel, then the derivatives of u and of v by (ω, δt) and
 * by the frame's skew, then its depth.
 */
export interface Linearised {
  readonly maps: readonly EdgeMap[];
  readonly rows: Float32Array;
}

export const STRIDE = 19;
/** (ω, δt), then the skew. */
export const PARAMETERS = 7;

function weightOf({ gap = 0, isOutline }: EdgePoint): number {
  return Math.min(1, SHARP_GAP / gap) * (isOutline ? 1 : WEIGHT.lone);
}

/** Where a frame is looked at from. */
export interface View {
  readonly camera: Camera;
  readonly pose: CameraFromLidar;
  /** How far the vehicle advances, along the camera's axis, while the LiDAR turns one radian counter-clockwise. */
  readonly skew: number;
  /** How far the beam has turned past the camera's axis when the image is exposed. Default 0. */
  readonly exposureAzimuth?: number;
  /** Default: all. */
  readonly cues?: readonly Cue[];
  /** The share of the points to use, for a quick search. Default 1. */
  readonly share?: number;
  /** How many of the strongest contrasts in view to use, before that share is taken. */
  readonly contrastCount: number;
}

export function linearise(frame: ScoredFrame, view: View): Linearised {
  const { maps, points, up, contrasts = NO_CONTRASTS, origin = [0, 0, 0] } = frame;
  const {
    camera,
    pose: { rotation, translation },
    skew,
    exposureAzimuth = 0,
    cues = CUES,
    share = 1,
  } = view;
  const axis = applyTransposed(rotation, [0, 0, 1]);
  const ahead = normalize(addScaled(axis, up, -dot(axis, up)));
  const [aheadX, aheadY, aheadZ] = ahead;
  const [leftX, leftY, leftZ] = cross(up, ahead);
  const aheadOfOrigin = dot(ahead, origin);
  const leftOfOrigin = dot(cross(up, ahead), origin);
  const [upX, upY] = apply(rotation, up);
  const upright = Math.abs(upY) > Math.abs(upX) ? 0 : 1;
  const [[r0, r1, r2], [r3, r4, r5], [r6, r7, r8]] = rotation;
  const [mx, my, mz] = apply(rotation, ahead);
  const maxSlope = viewSlope(camera);
  const mostContrasts = Math.ceil(share * view.contrastCount);
  const rows = new Float32Array(STRIDE * (points.length + mostContrasts));
  let i = 0;
  const addRow = (x: number, y: number, z: number, weight: number, channel: number): void => {
    const forward = x * aheadX + y * aheadY + z * aheadZ - aheadOfOrigin;
    const aside = x * leftX + y * leftY + z * leftZ - leftOfOrigin;
    if (
      forward < MIN_AHEAD || Math.abs(aside) > maxSlope * (forward + MAX_BASELINE) + MAX_BASELINE
    ) return;
    const turn = Math.atan(aside / forward) - exposureAzimuth;
    const drift = turn * skew;
    const ax = r0 * x + r1 * y + r2 * z + mx * drift;
    const ay = r3 * x + r4 * y + r5 * z + my * drift;
    const az = r6 * x + r7 * y + r8 * z + mz * drift;
    const point: Vec3 = [ax + translation[0], ay + translation[1], az + translation[2]];
    const seen = norm(point) >= MIN_DEPTH && visibleProjection(camera, point);
    if (!seen) return;
    rows[i++] = seen.pixel[0];
    rows[i++] = seen.pixel[1];
    rows[i++] = weight;
    rows[i++] = channel;
    for (let axis = 0; axis < 2; axis++) {
      const slope = seen.jacobian[axis];
      const a = slope[0];
      const b = slope[1];
      const c = slope[2];
      rows[i++] = ay * c - az * b;
      rows[i++] = az * a - ax * c;
      rows[i++] = ax * b - ay * a;
      rows[i++] = a;
      rows[i++] = b;
      rows[i++] = c;
      rows[i++] = turn * (a * mx + b * my + c * mz);
    }
    rows[i++] = point[2];
  };

  const hasEdges = cues.includes("edges");
  const hasPaint = cues.includes("paint");
  for (const edge of share < 1 ? thin(points, Math.ceil(share * points.length)) : points) {
    const { point, kind } = edge;
    if (!(kind === "paint" ? hasPaint : hasEdges)) continue;
    const channel = kind === "paint" ? BRIGHTNESS : kind === "upright" ? upright : 1 - upright;
    addRow(point[0], point[1], point[2], weightOf(edge), channel);
  }
  const end = cues.includes("intensity") ? i + STRIDE * mostContrasts : 0;
  for (let k = 0; k < contrasts.length && i < end; k += 4) {
    addRow(
      contrasts[k],
      contrasts[k + 1],
      contrasts[k + 2],
      WEIGHT.intensity * contrasts[k + 3],
      BRIGHTNESS,
    );
  }
  return { maps, rows: rows.subarray(0, i) };
}

const viewSlopes = new WeakMap<Camera, number>();

/** The tangent of the angle from the optical axis to the image's farthest corner. */
function viewSlope(camera: Camera): number {
  if (!viewSlopes.has(camera)) {
    const corners = [0, camera.width].flatMap((u) =>
      [0, camera.height].map((v) => unproject(camera, [u, v]))
    );
    const slopes = corners.map((ray) =>
      ray && ray[2] > 0 ? Math.hypot(ray[0], ray[1]) / ray[2] : Infinity
    );
    viewSlopes.set(camera, Math.max(...slopes));
  }
  return viewSlopes.get(camera)!;
}

/** The score after a change `delta` of the seven parameters. Its gradient is added to `gradient`. */
export function scoreAt(
  { maps, rows }: Linearised,
  level: number,
  delta: ArrayLike<number>,
  gradient?: Float64Array,
): number {
  const { width, height, shrink, channels } = maps[level];
  const d0 = delta[0];
  const d1 = delta[1];
  const d2 = delta[2];
  const d3 = delta[3];
  const d4 = delta[4];
  const d5 = delta[5];
  const d6 = delta[6];
  let total = 0;
  let g0 = 0;
  let g1 = 0;
  let g2 = 0;
  let g3 = 0;
  let g4 = 0;
  let g5 = 0;
  let g6 = 0;
  for (let i = 0; i < rows.length; i += STRIDE) {
    const u = rows[i] + rows[i + 4] * d0 + rows[i + 5] * d1 + rows[i + 6] * d2 + rows[i + 7] * d3 +
      rows[i + 8] * d4 + rows[i + 9] * d5 + rows[i + 10] * d6;
    const v = rows[i + 1] + rows[i + 11] * d0 + rows[i + 12] * d1 + rows[i + 13] * d2 +
      rows[i + 14] * d3 +
      rows[i + 15] * d4 + rows[i + 16] * d5 + rows[i + 17] * d6;
    const x = (u + 0.5) * shrink - 0.5;
    const y = (v + 0.5) * shrink - 0.5;
    if (!(x >= 1 && y >= 1 && x < width - 2 && y < height - 2)) continue;
    const map = channels[rows[i + 3] | 0];
    const weight = rows[i + 2] / MAP_GAIN;
    // A quadratic B-spline, so that the score has no kinks at the pixels.
    const column = (x + 0.5) | 0;
    const row = (y + 0.5) | 0;
    const a = x - column;
    const b = y - row;
    const a0 = (0.5 - a) * (0.5 - a) / 2;
    const a2 = (0.5 + a) * (0.5 + a) / 2;
    const a1 = 1 - a0 - a2;
    const b0 = (0.5 - b) * (0.5 - b) / 2;
    const b2 = (0.5 + b) * (0.5 + b) / 2;
    const b1 = 1 - b0 - b2;
    const m = row * width + column;
    const t = m - width;
    const l = m + width;
    const top = a0 * map[t - 1] + a1 * map[t] + a2 * map[t + 1];
    const middle = a0 * map[m - 1] + a1 * map[m] + a2 * map[m + 1];
    const bottom = a0 * map[l - 1] + a1 * map[l] + a2 * map[l + 1];
    total += weight * (b0 * top + b1 * middle + b2 * bottom);
    if (!gradient) continue;
    const before = b0 * map[t - 1] + b1 * map[m - 1] + b2 * map[l - 1];
    const centre = b0 * map[t] + b1 * map[m] + b2 * map[l];
    const after = b0 * map[t + 1] + b1 * map[m + 1] + b2 * map[l + 1];
    const byU = weight * shrink * ((0.5 - a) * (centre - before) + (0.5 + a) * (after - centre));
    const byV = weight * shrink * ((0.5 - b) * (middle - top) + (0.5 + b) * (bottom - middle));
    g0 += byU * rows[i + 4] + byV * rows[i + 11];
    g1 += byU * rows[i + 5] + byV * rows[i + 12];
    g2 += byU * rows[i + 6] + byV * rows[i + 13];
    g3 += byU * rows[i + 7] + byV * rows[i + 14];
    g4 += byU * rows[i + 8] + byV * rows[i + 15];
    g5 += byU * rows[i + 9] + byV * rows[i + 16];
    g6 += byU * rows[i + 10] + byV * rows[i + 17];
  }
  if (gradient) [g0, g1, g2, g3, g4, g5, g6].forEach((slope, k) => gradient[k] += slope);
  return total;
}

/** The weighted sum of the squared motions of the points across their edges, as a 7×7 matrix. */
export function motionMetric({ rows }: Linearised): { matrix: Float64Array; weight: number } {
  const matrix = new Float64Array(PARAMETERS * PARAMETERS);
  const every = Math.ceil(rows.length / STRIDE / METRIC_POINTS);
  let weight = 0;
  for (let i = 0; i < rows.length; i += every * STRIDE) {
    const w = every * Math.abs(rows[i + 2]);
    const alongU = rows[i + 3] === 1 ? ALONG_EDGE * w : w;
    const alongV = rows[i + 3] === 0 ? ALONG_EDGE * w : w;
    weight += w;
    for (let j = 0; j < PARAMETERS; j++) {
      for (let k = 0; k <= j; k++) {
        matrix[j * PARAMETERS + k] += alongU * rows[i + 4 + j] * rows[i + 4 + k] +
          alongV * rows[i + 11 + j] * rows[i + 11 + k];
      }
    }
  }
  return { matrix, weight };
}

/** The mean squared motion of some frames' points, in pixels, as a quadratic form in the first `size` parameters. */
export function poseMetric(parts: readonly Linearised[], size = 6): number[][] {
  const metrics = parts.map(motionMetric);
  const weight = sum(metrics.map((one) => one.weight)) || 1;
  return indices(size).map((i) =>
    indices(size).map((j) =>
      sum(metrics.map(({ matrix }) => matrix[Math.max(i, j) * PARAMETERS + Math.min(i, j)])) /
        weight + (i === j ? 1e-9 : 0)
    )
  );
}

/** From a shift δt to the (ω, δt) that keeps the points most nearly in place: along the score's valley. */
export function alongValley(parts: readonly Linearised[]): (shift: readonly number[]) => number[] {
  const metric = poseMetric(parts);
  const block = (column: number): number[][] =>
    metric.slice(0, 3).map((row) => row.slice(column, column + 3));
  const gain = product(inverted(block(0)), block(3));
  return ([x, y, z]) => [...gain.map(([a, b, c]) => -(a * x + b * y + c * z)), x, y, z];
}
