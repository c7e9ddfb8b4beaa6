/** Zhang's closed form for a pinhole without distortion ("A flexible new technique", 2000). */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Camera } from "../geometry/camera.ts";
import { fitHomography } from "../geometry/homography.ts";
import { transpose } from "../geometry/matrix3.ts";
import { norm, scale, type Vec2, type Vec3 } from "../geometry/vector.ts";
import type { CornerMatches } from "./board_pose.ts";

/** `aᵀ B b`, as coefficients of B11, B22, B13, B23 and B33. Skew, and so B12, is taken as zero. */
function product(a: Vec3, b: Vec3): number[] {
  return [
    a[0] * b[0],
    a[1] * b[1],
    a[0] * b[2] + a[2] * b[0],
    a[1] * b[2] + a[2] * b[1],
    a[2] * b[2],
  ];
}

/**
 * A board's axes are perpendicular and equally long, which gives two equations in `B = K⁻ᵀ K⁻¹`.
 * Nothing if the boards are too alike in tilt for `B` to be that of a camera.
 */
export function zhangClosedForm(
  views: readonly CornerMatches[],
  [width, height]: Vec2,
): Camera | undefined {
  if (views.length < 2) return undefined;
  const rows = new Matrix(views.flatMap(({ points, pixels }) => {
    const [x, y] = transpose(
      fitHomography(points, pixels.map(([u, v]) => [u / width - 0.5, (v - height / 2) / width])),
    );
    const a = scale(x, 1 / norm(x));
    const b = scale(y, 1 / norm(x));
    return [product(a, b), product(a, a).map((value, i) => value - product(b, b)[i])];
  }));
  const [b11, b22, b13, b23, b33] = new EigenvalueDecomposition(rows.transpose().mmul(rows), {
    assumeSymmetric: true,
  }).eigenvectorMatrix.getColumn(0);
  // B is known up to the scale λ (Zhang's appendix B).
  const lambda = b33 - b13 * b13 / b11 - b23 * b23 / b22;
  const [fx, fy] = [b11, b22].map((value) => width * Math.sqrt(lambda / value));
  const cx = width * (0.5 - b13 / b11);
  const cy = height / 2 - width * b23 / b22;
  return Number.isFinite(fx + fy + cx + cy)
    ? { model: "pinhole", width, height, fx, fy, cx, cy, distortion: [] }
    : undefined;
}
