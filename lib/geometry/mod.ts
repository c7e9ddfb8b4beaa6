/** Vectors, rotations, transforms with typed frames, planes, lines and cameras. */
export { degrees, radians } from "./angle.ts";
export { type Camera, project, projectVisible, unproject } from "./camera.ts";
export { distanceToLine, fitLine, type Line, transformLine } from "./line.ts";
export type { Mat3 } from "./matrix3.ts";
export { fitPlane, type Plane, signedDistance, transformPlane } from "./plane.ts";
export {
  type Quaternion,
  quaternionFromRotation,
  rotationFromRollPitchYaw,
  rotationFromVector,
  vectorFromRotation,
} from "./rotation.ts";
export {
  type CameraFromLidar,
  compose,
  fromMatrix,
  identity,
  invert,
  type MatrixRows,
  perturb,
  poseDelta,
  type PoseError,
  poseError,
  toMatrix,
  type Transform,
  transformPoint,
} from "./transform.ts";
export type { Vec2, Vec3 } from "./vector.ts";
