/** Planes in a named frame. */
import { apply, scatter, symmetricEigen } from "./matrix3.ts";
import type { Transform } from "./transform.ts";
import { addScaled, centroid, cross, dot, norm, scale, subtract, type Vec3 } from "./vector.ts";

/** The points with `normal · p + offset = 0`. The normal has unit length. */
export interface Plane<Frame extends string> {
  readonly normal: Vec3;
  readonly offset: number;
  /** Never set. It makes the compiler tell the frames apart. */
  readonly frame?: (frame: Frame) => Frame;
}

/** The plane through `point`, with its normal turned to face the origin, where the sensor is. */
export function planeFacingOrigin<F extends string>(unitNormal: Vec3, point: Vec3): Plane<F> {
  const offset = -dot(unitNormal, point);
  return { normal: scale(unitNormal, offset < 0 ? -1 : 1), offset: Math.abs(offset) };
}

/** The plane through three points, or nothing if they lie on a line. */
export function planeThrough<F extends string>(a: Vec3, b: Vec3, c: Vec3): Plane<F> | undefined {
  const normal = cross(subtract(b, a), subtract(c, a));
  const length = norm(normal);
  return length > 1e-12 ? planeFacingOrigin(scale(normal, 1 / length), a) : undefined;
}

/** The plane with the least sum of squared perpendicular distances. */
export function fitPlane<F extends string>(points: readonly Vec3[]): Plane<F> {
  const centre = centroid(points);
  return planeFacingOrigin(symmetricEigen(scatter(points, centre)).vectors[0], centre);
}

/** Positive on the side that the normal points to. */
export function signedDistance<F extends string>(plane: Plane<F>, point: Vec3): number {
  return dot(plane.normal, point) + plane.offset;
}

export function projectOnPlane<F extends string>(plane: Plane<F>, point: Vec3): Vec3 {
  return addScaled(point, plane.normal, -signedDistance(plane, point));
}

/** Where the line from the origin along `ray` meets the plane. */
export function intersectRay<F extends string>(plane: Plane<F>, ray: Vec3): Vec3 {
  return scale(ray, -plane.offset / dot(plane.normal, ray));
}

/** A plane in another frame. */
export function transformPlane<A extends string, B extends string>(
  aFromB: Transform<A, B>,
  plane: Plane<NoInfer<B>>,
): Plane<A> {
  const normal = apply(aFromB.rotation, plane.normal);
  return { normal, offset: plane.offset - dot(normal, aFromB.translation) };
}

/** The x-y plane of a frame `B`, such as a board's, in the frame `A` and facing its origin. */
export function xyPlane<A extends string, B extends string>(aFromB: Transform<A, B>): Plane<A> {
  return planeFacingOrigin(apply(aFromB.rotation, [0, 0, 1]), aFromB.translation);
}
