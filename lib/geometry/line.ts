/** Straight lines in space, in a named frame. */
import { apply, scatter, symmetricEigen } from "./matrix3.ts";
import { type Transform, transformPoint } from "./transform.ts";
import { addScaled, centroid, cross, dot, norm, subtract, type Vec3 } from "./vector.ts";

/** The points `point + s direction`. The direction has unit length. */
export interface Line<Frame extends string> {
  readonly point: Vec3;
  readonly direction: Vec3;
  /** Never set. It makes the compiler tell the frames apart. */
  readonly frame?: (frame: Frame) => Frame;
}

/** The line with the least sum of squared distances. Its point is the centroid. */
export function fitLine<F extends string>(points: readonly Vec3[]): Line<F> {
  const point = centroid(points);
  return { point, direction: symmetricEigen(scatter(points, point)).vectors[2] };
}

export function projectOnLine<F extends string>(line: Line<F>, point: Vec3): Vec3 {
  return addScaled(line.point, line.direction, dot(subtract(point, line.point), line.direction));
}

/** The perpendicular distance of a point from a line. */
export function distanceToLine<F extends string>(line: Line<F>, point: Vec3): number {
  return norm(cross(subtract(point, line.point), line.direction));
}

/** A line in another frame. */
export function transformLine<A extends string, B extends string>(
  aFromB: Transform<A, B>,
  line: Line<NoInfer<B>>,
): Line<A> {
  return {
    point: transformPoint(aFromB, line.point),
    direction: apply(aFromB.rotation, line.direction),
  };
}
