/** Three planes that meet in a point: their order, their angles and their frame (equations 10 to 12). */
import { apply, determinant, inverse, type Mat3, transpose } from "../../geometry/matrix3.ts";
import type { Plane } from "../../geometry/plane.ts";
import type { Transform } from "../../geometry/transform.ts";
import { angleBetween, cross, normalize, type Vec3 } from "../../geometry/vector.ts";

function normalsOf<F extends string>([a, b, c]: readonly Plane<F>[]): Mat3 {
  return [a.normal, b.normal, c.normal];
}

/** Equation 10: the point where the three planes intersect. */
export function apexOf<F extends string>(planes: readonly Plane<F>[]): Vec3 {
  return apply(inverse(normalsOf(planes)), [
    -planes[0].offset,
    -planes[1].offset,
    -planes[2].offset,
  ]);
}

/** Equations 11 and 12: the origin at the apex, x along an edge, and y in the first face. */
export function apexFrame<F extends string>(planes: readonly Plane<F>[]): Transform<F, "target"> {
  const x = normalize(cross(planes[0].normal, planes[2].normal));
  const y = normalize(cross(x, planes[0].normal));
  return { rotation: transpose([x, y, cross(x, y)]), translation: apexOf(planes) };
}

/** The faces with right-handed normals. Two sensors' orders then differ only by where they start. */
export function inOrder<Face, F extends string>(
  faces: readonly Face[],
  planeOf: (face: Face) => Plane<F>,
): Face[] {
  return determinant(normalsOf(faces.map(planeOf))) > 0 ? [...faces] : faces.toReversed();
}

/** The faces, starting with face `turn`. */
export function turned<Face>(faces: readonly Face[], turn: number): Face[] {
  return faces.map((_, i) => faces[(i + turn) % faces.length]);
}

/** The angle between each face's normal and the next one's. */
export function foldAngles<F extends string>(planes: readonly Plane<F>[]): number[] {
  return planes.map(({ normal }, i) => angleBetween(normal, planes[(i + 1) % 3].normal));
}

/** The volume that the normals span: 1 for a box's corner, 0 if the faces meet in no point. */
export function pointedness<F extends string>(planes: readonly Plane<F>[]): number {
  return Math.abs(determinant(normalsOf(planes)));
}
