/** Vectors of two and three numbers. */

export type Vec2 = readonly [number, number];
export type Vec3 = readonly [number, number, number];

/** The sum `a + b`. */
export function add(a: Vec3, b: Vec3): Vec3 {
  return [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
}

/** The difference `a - b`. */
export function subtract(a: Vec3, b: Vec3): Vec3 {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

/** A vector times a number. */
export function scale(a: Vec3, factor: number): Vec3 {
  return [a[0] * factor, a[1] * factor, a[2] * factor];
}

/** `a + factor b`. */
export function addScaled(a: Vec3, b: Vec3, factor: number): Vec3 {
  return [a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor];
}

/** The dot product. */
export function dot(a: Vec3, b: Vec3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The right-handed cross product `a × b`. */
export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** The Euclidean length. */
export function norm(a: Vec3): number {
  return Math.sqrt(dot(a, a));
}

/** The Euclidean distance between two points. */
export function distance(a: Vec3, b: Vec3): number {
  const x = a[0] - b[0];
  const y = a[1] - b[1];
  const z = a[2] - b[2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** The unit vector along `a`. A zero vector gives NaN. */
export function normalize(a: Vec3): Vec3 {
  return scale(a, 1 / norm(a));
}

/** The angle between two vectors, accurate near 0 and π too. */
export function angleBetween(a: Vec3, b: Vec3): number {
  return Math.atan2(norm(cross(a, b)), dot(a, b));
}

/** The mean of some points. No points give NaN. */
export function centroid(points: readonly Vec3[]): Vec3 {
  let x = 0;
  let y = 0;
  let z = 0;
  for (const point of points) {
    x += point[0];
    y += point[1];
    z += point[2];
  }
  return scale([x, y, z], 1 / points.length);
}

/** Unit vectors `u`, `v` such that `u`, `v` and the unit vector `axis` are right-handed. */
export function perpendiculars(axis: Vec3): [Vec3, Vec3] {
  const u = normalize(cross(Math.abs(axis[1]) < 0.8 ? [0, 1, 0] : [1, 0, 0], axis));
  return [u, cross(axis, u)];
}

/** The Euclidean length of a 2D vector (not its square). */
export function length2(a: Vec2): number {
  return Math.sqrt(a[0] * a[0] + a[1] * a[1]);
}

/** The difference `a - b` of 2D vectors. */
export function subtract2(a: Vec2, b: Vec2): Vec2 {
  return [a[0] - b[0], a[1] - b[1]];
}

/** `a + factor b`. */
export function addScaled2(a: Vec2, b: Vec2, factor: number): Vec2 {
  return [a[0] + b[0] * factor, a[1] + b[1] * factor];
}

/** The z component of `a × b` for 2D vectors: the signed area of their parallelogram. */
export function cross2(a: Vec2, b: Vec2): number {
  return a[0] * b[1] - a[1] * b[0];
}

/** The Euclidean distance between two 2D points (not its square). */
export function distance2(a: Vec2, b: Vec2): number {
  return length2(subtract2(a, b));
}
