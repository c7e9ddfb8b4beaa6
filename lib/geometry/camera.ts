/** From points to pixels and back, through whichever lens model a camera names. */
import type { Camera, Projection } from "./lenses/lens_model.ts";
import { lenses } from "./lenses/registry.ts";
import { norm, type Vec2, type Vec3 } from "./vector.ts";

export type { Camera, Projection };

/** {@link project}, with the pixel's derivatives by the point. */
export function projectWithJacobian(camera: Camera, point: Vec3): Projection {
  return lenses.get(camera.model).project(camera, point);
}

/** The pixel of a point in the camera's frame. See {@link projectVisible} for arbitrary points. */
export function project(camera: Camera, point: Vec3): Vec2 {
  return projectWithJacobian(camera, point).pixel;
}

/** The unit ray through a pixel, or nothing where the lens model has no inverse. */
export function unproject(camera: Camera, pixel: Vec2): Vec3 | undefined {
  return lenses.get(camera.model).unproject(camera, pixel);
}

const foldCosines = new WeakMap<Camera, number>();

/** The cosine of the angle off the axis at which the distortion polynomial turns back into the image. */
function foldCosine(camera: Camera): number {
  const known = foldCosines.get(camera);
  if (known !== undefined) return known;
  const step = 0.005;
  const limit = lenses.get(camera.model).maxAngle - 2 * step;
  const radius = (theta: number): number =>
    project(camera, [Math.sin(theta), 0, Math.cos(theta)])[0];
  let angle = 0;
  while (angle < limit && radius(angle + step) > radius(angle)) angle += step;
  foldCosines.set(camera, Math.cos(angle));
  return Math.cos(angle);
}

/** {@link projectWithJacobian}, or nothing if the point is outside the camera's field of view. */
export function visibleProjection(camera: Camera, point: Vec3): Projection | undefined {
  return visibleProjector(camera)(point);
}

/** {@link visibleProjection} for many points. */
export function visibleProjector(camera: Camera): (point: Vec3) => Projection | undefined {
  const lens = lenses.get(camera.model);
  const cosine = foldCosine(camera);
  const right = camera.width - 0.5;
  const bottom = camera.height - 0.5;
  return (point) => {
    if (!(point[2] > cosine * norm(point))) return undefined;
    const projection = lens.project(camera, point);
    const u = projection.pixel[0];
    const v = projection.pixel[1];
    return u >= -0.5 && u < right && v >= -0.5 && v < bottom ? projection : undefined;
  };
}

/** The pixel of a point, or nothing if the point is outside the camera's field of view. */
export function projectVisible(camera: Camera, point: Vec3): Vec2 | undefined {
  return visibleProjection(camera, point)?.pixel;
}

/** The magnification on the axis. It is `fx` for most lenses, but not for `omni`. */
export function pixelsPerRadian(camera: Camera): number {
  return projectWithJacobian(camera, [0, 0, 1]).jacobian[0][0];
}
