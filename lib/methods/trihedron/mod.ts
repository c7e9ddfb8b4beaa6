/** A 2D LiDAR and a camera, from a corner of two walls and the floor, and the beam's infrared trace. */
export { solveTrihedronBest } from "./best.ts";
export type { CameraCorner } from "./camera_corner.ts";
export {
  extractTrihedronFeatures,
  type TrihedronExtractOptions,
  type TrihedronFeatures,
  type TrihedronFrame,
} from "./extract.ts";
export { controlPoints, solveHu, squaredLegs } from "./hu.ts";
export { matchCorners, type TrihedronMatch, type TrihedronPair } from "./match.ts";
export {
  solveTrihedronPaper,
  TRIHEDRON_STEPS,
  type TrihedronStep,
  validationError,
} from "./paper.ts";
export { solveTrihedron, type TrihedronSolveOptions } from "./solve.ts";
