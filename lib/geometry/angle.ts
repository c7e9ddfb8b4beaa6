/** Angles are radians in code. These convert at the border with people. */

/** Degrees to radians. */
export function radians(angleDegrees: number): number {
  return angleDegrees * Math.PI / 180;
}

/** Radians to degrees. */
export function degrees(angle: number): number {
  return angle * 180 / Math.PI;
}

/** The same direction as an angle within ±π. */
export function wrapAngle(angle: number): number {
  return angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
}
