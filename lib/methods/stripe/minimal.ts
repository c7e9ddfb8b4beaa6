/**
 * The fast minimal solver. Six constraints `n · (x r1 + y r2 + t) = 0` leave a three-dimensional
 * space of (r1, r2, t). Within it, `r1 · r2 = 0` and `|r1| = |r2|` are two conics.
 */
import { intersectConics } from "../../geometry/conics.ts";
import { transpose } from "../../geometry/matrix3.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { cross, type Vec2, type Vec3 } from "../../geometry/vector.ts";

/** A point of the scan's plane that lies in the plane through the camera with this normal. */
export interface PointOnPlane {
  readonly point: Vec2;
  readonly normal: Vec3;
}

/** The unknowns are ordered t, r1, r2. */
const WIDTH = 9;
const rows = new Float64Array(6 * WIDTH);
const basis = new Float64Array(3 * WIDTH);
const columnOrder = new Int32Array(WIDTH);
const perpendicular = new Float64Array(6);
const equalLength = new Float64Array(6);
const intersections = new Float64Array(12);

/** Gaussian elimination: t first, then whichever three of the rest give the largest pivots. */
function eliminate(): void {
  for (let i = 0; i < WIDTH; i++) columnOrder[i] = i;
  for (let k = 0; k < 6; k++) {
    let largest = -1;
    let row = k;
    let column = k;
    for (let i = k; i < 6; i++) {
      for (let j = k; j < (k < 3 ? k + 1 : WIDTH); j++) {
        const size = Math.abs(rows[i * WIDTH + j]);
        if (size <= largest) continue;
        largest = size;
        row = i;
        column = j;
      }
    }
    if (column !== k) {
      for (let i = 0; i < 6 * WIDTH; i += WIDTH) {
        const kept = rows[i + k];
        rows[i + k] = rows[i + column];
        rows[i + column] = kept;
      }
      const kept = columnOrder[k];
      columnOrder[k] = columnOrder[column];
      columnOrder[column] = kept;
    }
    const top = k * WIDTH;
    const from = row * WIDTH;
    const gain = 1 / rows[from + k];
    for (let j = k; j < WIDTH; j++) {
      const value = rows[from + j] * gain;
      rows[from + j] = rows[top + j];
      rows[top + j] = value;
    }
    for (let i = top + WIDTH; i < 6 * WIDTH; i += WIDTH) {
      const factor = rows[i + k];
      for (let j = k + 1; j < WIDTH; j++) rows[i + j] -= factor * rows[top + j];
    }
  }
}

/** Fills `basis` with three vectors that span the null space of the eliminated rows. */
function backSubstitute(): void {
  for (let free = 0; free < 3; free++) {
    const at = free * WIDTH;
    for (let j = 0; j < 3; j++) basis[at + columnOrder[6 + j]] = j === free ? 1 : 0;
    for (let k = 5; k >= 0; k--) {
      let value = -rows[k * WIDTH + 6 + free];
      for (let j = k + 1; j < 6; j++) value -= rows[k * WIDTH + j] * basis[at + columnOrder[j]];
      basis[at + columnOrder[k]] = value;
    }
  }
}

/** The dot product of the 3-vectors that start at two offsets in `basis`. */
function product(a: number, b: number): number {
  return basis[a] * basis[b] + basis[a + 1] * basis[b + 1] + basis[a + 2] * basis[b + 2];
}

/**
 * `input` holds x, y and the normal of six constraints in turn. Writes t, r1, r2 of each solution
 * into `output`, up to their common sign, and returns how many. Allocates nothing.
 */
export function solveSixRaw(input: Float64Array, output: Float64Array): number {
  for (let i = 0; i < 6; i++) {
    for (let j = 0; j < 3; j++) {
      const n = input[5 * i + 2 + j];
      rows[i * WIDTH + j] = n;
      rows[i * WIDTH + 3 + j] = n * input[5 * i];
      rows[i * WIDTH + 6 + j] = n * input[5 * i + 1];
    }
  }
  eliminate();
  backSubstitute();
  for (let i = 0, k = 0; i < 3 * WIDTH; i += WIDTH) {
    for (let j = i; j < 3 * WIDTH; j += WIDTH, k++) {
      perpendicular[k] = product(i + 3, j + 6) + product(j + 3, i + 6);
      equalLength[k] = product(i + 3, j + 3) - product(i + 6, j + 6);
    }
  }
  const count = intersectConics(perpendicular, equalLength, intersections);
  for (let s = 0; s < count; s++) {
    const at = s * WIDTH;
    const a = intersections[3 * s];
    const b = intersections[3 * s + 1];
    const c = intersections[3 * s + 2];
    let squares = 0;
    for (let j = 0; j < WIDTH; j++) {
      const value = output[at + j] = a * basis[j] + b * basis[WIDTH + j] + c * basis[2 * WIDTH + j];
      if (j >= 3) squares += value * value;
    }
    const gain = Math.sqrt(2 / squares);
    for (let j = 0; j < WIDTH; j++) output[at + j] *= gain;
  }
  return count;
}

/**
 * The pose from r1, r2 and t. Negating all three fits every constraint equally well and is a proper
 * rotation too, so the sign is the one that puts the points in front of the camera.
 */
export function poseInFront(
  parts: readonly [Vec3, Vec3, Vec3],
  constraints: readonly PointOnPlane[],
): CameraFromLidar {
  const depth = constraints.reduce(
    (total, { point: [x, y] }) => total + x * parts[0][2] + y * parts[1][2] + parts[2][2],
    0,
  );
  const [r1, r2, translation] = parts.map(([x, y, z]): Vec3 =>
    depth < 0 ? [-x, -y, -z] : [x, y, z]
  );
  return { rotation: transpose([r1, r2, cross(r1, r2)]), translation };
}

/** Every pose that satisfies six constraints: at most four, and none if they are degenerate. */
export function solveSix(constraints: readonly PointOnPlane[]): CameraFromLidar[] {
  const input = new Float64Array(30);
  const output = new Float64Array(4 * WIDTH);
  const poses: CameraFromLidar[] = [];
  constraints.forEach(({ point, normal }, i) => {
    input.set(point, 5 * i);
    input.set(normal, 5 * i + 2);
  });
  const part = (at: number): Vec3 => [output[at], output[at + 1], output[at + 2]];
  for (let at = 0, end = solveSixRaw(input, output) * WIDTH; at < end; at += WIDTH) {
    if (Number.isFinite(output[at] + output[at + 3])) {
      poses.push(poseInFront([part(at + 3), part(at + 6), part(at)], constraints));
    }
  }
  return poses;
}
