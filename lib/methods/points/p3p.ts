/** The poses under which three points lie on three rays (Grunert, 1841, as in Haralick et al., 1994). */
import { apply, type Mat3, multiply, transpose } from "../../geometry/matrix3.ts";
import { rootsOfSampledQuartic } from "../../geometry/polynomial.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import {
  angleBetween,
  centroid,
  cross,
  distance,
  dot,
  norm,
  normalize,
  scale,
  subtract,
  type Vec3,
} from "../../geometry/vector.ts";

/** A point of the LiDAR's frame, and the camera's unit ray on which it should lie. */
export interface PointOnRay {
  readonly point: Vec3;
  readonly ray: Vec3;
}

/** Three points are taken to lie on a line if the sine of their triangle's angle is less than this. */
const LEAST_SINE = 1e-3;

/** Axes that are fixed to a triangle, as rows. */
function axesOf([a, b, c]: readonly Vec3[]): Mat3 {
  const along = normalize(subtract(b, a));
  const normal = normalize(cross(along, subtract(c, a)));
  return [along, cross(normal, along), normal];
}

/** Up to four poses, each with all three points ahead on their rays. */
export function solveP3p([first, second, third]: readonly PointOnRay[]): CameraFromLidar[] {
  const points = [first.point, second.point, third.point];
  const a = distance(second.point, third.point);
  const b = distance(first.point, third.point);
  const c = distance(first.point, second.point);
  const area = norm(cross(subtract(second.point, first.point), subtract(third.point, first.point)));
  if (!(area > LEAST_SINE * b * c)) return [];
  const cosAlpha = dot(second.ray, third.ray);
  const cosBeta = dot(first.ray, third.ray);
  const cosGamma = dot(first.ray, second.ray);

  // The depths are s, u s and v s. The law of cosines for side b gives s, and those for a and c give u.
  const inverseSquare = (v: number): number => (1 + v * v - 2 * v * cosBeta) / (b * b);
  const numerator = (v: number): number => v * v - 1 - (a * a - c * c) * inverseSquare(v);
  const denominator = (v: number): number => 2 * (v * cosAlpha - cosGamma);
  const quartic = (v: number): number =>
    numerator(v) ** 2 - 2 * numerator(v) * denominator(v) * cosGamma +
    (1 - c * c * inverseSquare(v)) * denominator(v) ** 2;

  // Depths differ by about the triangle's size, so v is sampled on that scale around 1.
  const step = angleBetween(first.ray, third.ray);
  return rootsOfSampledQuartic(quartic, 1, step).flatMap((v) => {
    const u = numerator(v) / denominator(v);
    const s = 1 / Math.sqrt(inverseSquare(v));
    if (!(u > 0 && v > 0 && Number.isFinite(u * s))) return [];
    const seen = [scale(first.ray, s), scale(second.ray, u * s), scale(third.ray, v * s)];
    const rotation = multiply(transpose(axesOf(seen)), axesOf(points));
    const translation = subtract(centroid(seen), apply(rotation, centroid(points)));
    return Number.isFinite(norm(translation)) ? [{ rotation, translation }] : [];
  });
}
