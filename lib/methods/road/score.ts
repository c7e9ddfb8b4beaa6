/**
 * `best`'s score of one frame. The projection is linearised about a pose, so that each further
 * evaluation costs a few multiplications and one look-up per point, for any lens.
 */
import { type Camera, visibleProjection } from "../../geometry/camera.ts";
import { apply, applyTransposed } from "../../geometry/matrix3.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { addScaled, cross, dot, norm, normalize, type Vec3 } from "../../geometry/vector.ts";
import type { EdgePoint } from "./depth_edges.ts";
import { type EdgeMap, MAP_GAIN } from "./edge_maps.ts";

/** Against an upright outline's 1. Rows lie farther apart than returns along them, and a lone edge is as likely a leaf. */
const WEIGHT = { level: 0.5, lone: 0.4 };
/** In metres ahead of the LiDAR. Points beside or behind it have no certain time in the sweep. */
const MIN_AHEAD = 1;
/** In metres from the camera. Nearer points move too much for a linear model. */
const MIN_DEPTH = 1.5;
/** What a motion along an edge counts, against one across it: edges are seldom quite straight. */
const ALONG_EDGE = 0.1;

/** What the score needs of a frame. */
export interface ScoredFrame {
  readonly maps: readonly EdgeMap[];
  readonly points: readonly EdgePoint[];
  /** The LiDAR's spin axis, pointing up. */
  readonly up: Vec3;
}

/**
 * Per point: its pixel, its weight, its channel, then the derivatives of u and of v by (ω, δt) and
 * by the frame's skew.
 */
export interface Linearised {
  readonly maps: readonly EdgeMap[];
  readonly rows: Float32Array;
}

const STRIDE = 18;
/** (ω, δt), then the skew. */
export const PARAMETERS = 7;

function weightOf({ kind, isOutline }: EdgePoint): number {
  return (kind === "level" ? WEIGHT.level : 1) * (isOutline ? 1 : WEIGHT.lone);
}

/**
 * `skew` is how far the vehicle advances while the LiDAR turns one radian counter-clockwise. The
 * image is taken to be exposed as the beam passes the camera's axis, and the vehicle to move along
 * that axis.
 */
export function linearise(
  { maps, points, up }: ScoredFrame,
  at: { camera: Camera; pose: CameraFromLidar; skew: number },
): Linearised {
  const { camera, pose: { rotation, translation }, skew } = at;
  const axis = applyTransposed(rotation, [0, 0, 1]);
  const ahead = normalize(addScaled(axis, up, -dot(axis, up)));
  const left = cross(up, ahead);
  const motion = apply(rotation, ahead);
  const [upX, upY] = apply(rotation, up);
  const upright = Math.abs(upY) > Math.abs(upX) ? 0 : 1;
  const rows = new Float32Array(STRIDE * points.length);
  const [[r0, r1, r2], [r3, r4, r5], [r6, r7, r8]] = rotation;
  const [mx, my, mz] = motion;
  let i = 0;
  for (const edge of points) {
    const x = edge.point[0];
    const y = edge.point[1];
    const z = edge.point[2];
    const forward = x * ahead[0] + y * ahead[1] + z * ahead[2];
    if (forward < MIN_AHEAD) continue;
    const turn = Math.atan((x * left[0] + y * left[1] + z * left[2]) / forward);
    const drift = turn * skew;
    const ax = r0 * x + r1 * y + r2 * z + mx * drift;
    const ay = r3 * x + r4 * y + r5 * z + my * drift;
    const az = r6 * x + r7 * y + r8 * z + mz * drift;
    const point: Vec3 = [ax + translation[0], ay + translation[1], az + translation[2]];
    const seen = norm(point) >= MIN_DEPTH && visibleProjection(camera, point);
    if (!seen) continue;
    rows[i++] = seen.pixel[0];
    rows[i++] = seen.pixel[1];
    rows[i++] = weightOf(edge);
    rows[i++] = edge.kind === "paint" ? 2 : edge.kind === "upright" ? upright : 1 - upright;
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
  }
  return { maps, rows: rows.subarray(0, i) };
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
    for (let k = 0; k < PARAMETERS; k++) {
      gradient[k] += byU * rows[i + 4 + k] + byV * rows[i + 11 + k];
    }
  }
  return total;
}

/** The weighted sum of the squared motions of the points across their edges, as a 7×7 matrix. */
export function motionMetric({ rows }: Linearised): { matrix: Float64Array; weight: number } {
  const matrix = new Float64Array(PARAMETERS * PARAMETERS);
  let weight = 0;
  for (let i = 0; i < rows.length; i += STRIDE) {
    const w = rows[i + 2];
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
