/** What an uncertainty means in the image. */
import { sum } from "../estimation/statistics.ts";
import { projectWithJacobian, unproject } from "../geometry/camera.ts";
import { lensDerivative } from "../geometry/lens.ts";
import { cross, scale, subtract, type Vec2 } from "../geometry/vector.ts";
import type { Result } from "./result.ts";

/**
 * The root mean square error, in pixels, of where a LiDAR point at `range` lands when it should
 * land on `pixel`. The intrinsics' errors count, with what they cancel of the pose's error. Nothing
 * where the lens has no ray.
 */
export function projectionSigma(
  { camera, cameraFromLidar, covariance, givenLens, lens = givenLens }: Pick<
    Result,
    "camera" | "cameraFromLidar" | "covariance" | "lens" | "givenLens"
  >,
  { pixel, range }: { pixel: Vec2; range: number },
): number | undefined {
  const ray = unproject(camera, pixel);
  if (!ray) return undefined;
  const point = scale(ray, range);
  const arm = subtract(point, cameraFromLidar.translation);
  const rows = lens?.covariance ?? [];
  const terms = lens?.covariance ? lens.terms : [];
  const joint = [...covariance.map((row, i) => [...row, ...rows.map((own) => own[i])]), ...rows];
  const byLens = terms.map((term) => lensDerivative(camera, term, { point, pixel }));
  const variances = projectWithJacobian(camera, point).jacobian.map((byPoint, axis) => {
    const slope = [...cross(arm, byPoint), ...byPoint, ...byLens.map((own) => own[axis])];
    return sum(joint.flatMap((row, i) => row.map((value, j) => slope[i] * value * slope[j])));
  });
  return Math.sqrt(Math.max(0, sum(variances)));
}
