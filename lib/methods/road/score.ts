/**
 * `best`'s score of one frame. The projection is linearised about a pose, so that each further
 * evaluation costs a few multiplications and one look-up per point, for any lens.
 */
import { inverted, product } from "../../estimation/small_matrix.ts";
import { indices, sum, thinnedIndex } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { type Camera, unproject, visibleProjector } from "../../geometry/camera.ts";
import { apply, applyTransposed } from "../../geometry/matrix3.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { addScaled, cross, dot, normalize, type Vec3 } from "../../geometry/vector.ts";
import type { EdgePoint } from "./depth_edges.ts";
import type { EdgeMap } from "./edge_maps.ts";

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

/** x, y, z, the weight, and the channel in an upright camera. */
const PACKED = 5;
const CHANNELS = { upright: 0, level: 1, paint: BRIGHTNESS };
const packed = new WeakMap<readonly EdgePoint[], Float32Array>();

/** A frame's points side by side in memory, since a search reads them hundreds of times. */
function packedEdges(points: readonly EdgePoint[]): Float32Array {
  const known = packed.get(points);
  if (known) return known;
  const values = new Float32Array(PACKED * points.length);
  for (let k = 0; k < points.length; k++) {
    const edge = points[k];
    for (let axis = 0; axis < 3; axis++) values[PACKED * k + axis] = edge.point[axis];
    values[PACKED * k + 3] = weightOf(edge);
    values[PACKED * k + 4] = CHANNELS[edge.kind];
  }
  packed.set(points, values);
  return values;
}

/** Where rows are written before it is known how many are in view. */
let rowRoom = new Float32Array(0);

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
  const needed = STRIDE * (points.length + mostContrasts);
  if (rowRoom.length < needed) rowRoom = new Float32Array(needed);
  const rows = rowRoom;
  const projection = visibleProjector(camera);
  const [tx, ty, tz] = translation;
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
    const point: Vec3 = [ax + tx, ay + ty, az + tz];
    const seen = dot(point, point) >= MIN_DEPTH ** 2 && projection(point);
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
  const edges = packedEdges(points);
  const count = hasEdges || hasPaint
    ? Math.min(points.length, Math.ceil(share * points.length))
    : 0;
  for (let k = 0; k < count; k++) {
    const at = PACKED * (share < 1 ? thinnedIndex(k, points.length, count) : k);
    const channel = edges[at + 4];
    if (!(channel === BRIGHTNESS ? hasPaint : hasEdges)) continue;
    addRow(
      edges[at],
      edges[at + 1],
      edges[at + 2],
      edges[at + 3],
      channel === BRIGHTNESS ? channel : channel ^ upright,
    );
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
  return { maps, rows: rows.slice(0, i) };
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
