/** Projective maps between planes. */
import { EigenvalueDecomposition } from "ml-matrix";
import { apply, inverse, type Mat3, multiply } from "./matrix3.ts";
import type { Vec2 } from "./vector.ts";

function applyHomography(homography: Mat3, [x, y]: Vec2): Vec2 {
  const [u, v, w] = apply(homography, [x, y, 1]);
  return [u / w, v / w];
}

/** Hartley's normalisation: the similarity that centres points and gives them unit spread. */
function normalization(points: readonly Vec2[]): Mat3 {
  let x = 0;
  let y = 0;
  let squares = 0;
  for (const point of points) {
    x += point[0] / points.length;
    y += point[1] / points.length;
  }
  for (const point of points) squares += (point[0] - x) ** 2 + (point[1] - y) ** 2;
  const gain = Math.sqrt(points.length / squares);
  return [[gain, 0, -gain * x], [0, gain, -gain * y], [0, 0, 1]];
}

/** The direct linear transform from four or more pairs of points. */
export function fitHomography(from: readonly Vec2[], to: readonly Vec2[]): Mat3 {
  const a = normalization(from);
  const b = normalization(to);
  const normal = Array.from({ length: 9 }, () => new Array<number>(9).fill(0));
  from.forEach((point, k) => {
    const [x, y] = applyHomography(a, point);
    const [u, v] = applyHomography(b, to[k]);
    const p = [x, y, 1, 0, 0, 0, -u * x, -u * y, -u];
    const q = [0, 0, 0, x, y, 1, -v * x, -v * y, -v];
    for (let i = 0; i < 9; i++) {
      for (let j = 0; j < 9; j++) normal[i][j] += p[i] * p[j] + q[i] * q[j];
    }
  });
  const h = new EigenvalueDecomposition(normal, { assumeSymmetric: true }).eigenvectorMatrix
    .getColumn(0);
  const normalized: Mat3 = [[h[0], h[1], h[2]], [h[3], h[4], h[5]], [h[6], h[7], h[8]]];
  return multiply(inverse(b), multiply(normalized, a));
}

/** The homography through some matches, as a function from `points` to `pixels`. */
export function planeMap(
  { points, pixels }: { points: readonly Vec2[]; pixels: readonly Vec2[] },
): (point: Vec2) => Vec2 {
  const homography = fitHomography(points, pixels);
  return (point) => {
    const [u, v, w] = apply(homography, [...point, 1]);
    return [u / w, v / w];
  };
}
