/** Vectors, rotations, transforms with typed frames, planes, lines and cameras. */
export { degrees, radians } from "./angle.ts";
export {
  type Camera,
  project,
  type Projection,
  projectVisible,
  projectWithJacobian,
  unproject,
} from "./camera.ts";
export { distanceToLine, fitLine, type Line, transformLine } from "./line.ts";
export {
  apply,
  determinant,
  inverse,
  type Mat3,
  multiply,
  skew,
  svd,
  symmetricEigen,
  transpose,
} from "./matrix3.ts";
export { fitPlane, type Plane, signedDistance, transformPlane, xyPlane } from "./plane.ts";
export {
  alignDirections,
  nearestRotation,
  type Quaternion,
  quaternionFromRotation,
  rotationDistance,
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
export {
  add,
  centroid,
  cross,
  distance,
  dot,
  norm,
  normalize,
  scale,
  subtract,
  type Vec2,
  type Vec3,
} from "./vector.ts";
export { fisheyeLens } from "./lenses/fisheye.ts";
export type { LensModel } from "./lenses/lens_model.ts";
export { pinholeLens } from "./lenses/pinhole.ts";
export { registerLens } from "./lenses/registry.ts";
export { panoramaCamera } from "./lenses/equirectangular.ts";
export { toMat3, toVec3 } from "./arrays.ts";
