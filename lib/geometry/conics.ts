/**
 * Where two conics meet. Their pencil holds a degenerate conic, a pair of lines, found from one root
 * of a cubic. Each line then meets a conic in the roots of a quadratic. This is numerically more
 * stable than solving the quartic.
 */
import { cubicRoot } from "./polynomial.ts";

/** A conic `pᵀ C p = 0` is stored as xx, xy, xz, yy, yz, zz of its symmetric matrix. */
export type Conic = Float64Array;

const adjugateA = new Float64Array(6);
const adjugateB = new Float64Array(6);
const linePair = new Float64Array(6);
const other = new Float64Array(6);

function adjugate(c: Conic, out: Conic): void {
  out[0] = c[3] * c[5] - c[4] * c[4];
  out[1] = c[2] * c[4] - c[1] * c[5];
  out[2] = c[1] * c[4] - c[2] * c[3];
  out[3] = c[0] * c[5] - c[2] * c[2];
  out[4] = c[1] * c[2] - c[0] * c[4];
  out[5] = c[0] * c[3] - c[1] * c[1];
}

/** The trace of the product of two symmetric matrices. */
function inner(a: Conic, b: Conic): number {
  return a[0] * b[0] + a[3] * b[3] + a[5] * b[5] + 2 * (a[1] * b[1] + a[2] * b[2] + a[4] * b[4]);
}

/** `(x, y, z) C (u, v, w)ᵀ`. */
function bilinear(
  c: Conic,
  x: number,
  y: number,
  z: number,
  u: number,
  v: number,
  w: number,
): number {
  return x * (c[0] * u + c[1] * v + c[2] * w) + y * (c[1] * u + c[3] * v + c[4] * w) +
    z * (c[2] * u + c[4] * v + c[5] * w);
}

/** Writes the real intersections as homogeneous triples into `out`, and returns how many. Allocates nothing. */
export function intersectConics(a: Conic, b: Conic, out: Float64Array): number {
  adjugate(a, adjugateA);
  adjugate(b, adjugateB);
  const detA = inner(a, adjugateA) / 3;
  const detB = inner(b, adjugateB) / 3;
  const mixedA = inner(adjugateA, b);
  const mixedB = inner(adjugateB, a);
  // Solve det(s a + t b) = 0, dividing by the larger determinant for stability.
  const isB = Math.abs(detB) > Math.abs(detA);
  const root = isB
    ? cubicRoot(mixedB / detB, mixedA / detB, detA / detB)
    : cubicRoot(mixedA / detA, mixedB / detA, detB / detA);
  const s = isB ? 1 : root;
  const t = isB ? root : 1;
  for (let i = 0; i < 6; i++) {
    linePair[i] = s * a[i] + t * b[i];
    other[i] = s * b[i] - t * a[i];
  }

  // The adjugate of a line pair has rank one: each column is the lines' intersection, p. The column
  // with the largest diagonal entry in magnitude is the most accurate.
  const n = adjugateA;
  adjugate(linePair, n);
  const column = n[0] < n[3] && n[0] < n[5] ? 0 : n[3] < n[5] ? 1 : 2;
  const px = n[column];
  const py = n[column === 0 ? 1 : column + 2];
  const pz = n[column === 0 ? 2 : column + 3];
  const lineDiscriminant = -n[column === 0 ? 0 : column === 1 ? 3 : 5];
  if (!(lineDiscriminant > 0)) return 0;

  // A second point q of each line is where it crosses x = 0, y = 0 or z = 0, whichever is farthest
  // from p. The intersections are then combinations of p and q.
  const first = linePair[column === 0 ? 3 : 0];
  const mixed = linePair[column === 0 ? 4 : column === 1 ? 2 : 1];
  const second = linePair[column === 2 ? 3 : 5];
  const lead = -(mixed + (mixed < 0 ? -1 : 1) * Math.sqrt(lineDiscriminant));
  const pp = bilinear(other, px, py, pz, px, py, pz);
  let count = 0;
  for (let line = 0; line < 2; line++) {
    const u = line === 0 ? lead : second;
    const v = line === 0 ? first : lead;
    const qx = column === 0 ? 0 : u;
    const qy = column === 0 ? u : column === 1 ? 0 : v;
    const qz = column === 2 ? 0 : v;
    const pq = bilinear(other, px, py, pz, qx, qy, qz);
    const qq = bilinear(other, qx, qy, qz, qx, qy, qz);
    const discriminant = pq * pq - pp * qq;
    if (!(discriminant >= 0)) continue;
    const half = -(pq + (pq < 0 ? -1 : 1) * Math.sqrt(discriminant));
    for (let k = 0; k < 2; k++, count++) {
      const onP = k === 0 ? half : qq;
      const onQ = k === 0 ? pp : half;
      out[3 * count] = onP * px + onQ * qx;
      out[3 * count + 1] = onP * py + onQ * qy;
      out[3 * count + 2] = onP * pz + onQ * qz;
    }
  }
  return count;
}
