/** Ray-cast recordings, and features without rendering, with exact truth. */
export {
  boardPose,
  type BoardSceneOptions,
  simulateBoardRecording,
} from "../studies/board/scene.ts";
export { randomPoses, setupFor, simulateFeatures } from "../studies/designs.ts";
export {
  type BeamPattern,
  flashLidar,
  type LidarModel,
  planarLidar,
  solidStateLidar,
  spinningLidar,
} from "./lidar.ts";
export { type PyramidSceneOptions, simulatePyramidRecording } from "../studies/pyramid/scene.ts";
export { mounting, type Simulation } from "./rig.ts";
export { type RoadSceneOptions, simulateRoadRecording } from "../studies/road/scene.ts";
export type { Setup, TargetKind, TargetPose } from "./setup.ts";
export {
  simulateStripeRecording,
  simulateSweep,
  type StripeSceneOptions,
} from "../studies/stripe/scene.ts";
export { cornerPose, type Placement } from "../studies/trihedron/corner.ts";
export {
  simulateTrihedronRecording,
  type TrihedronSceneOptions,
} from "../studies/trihedron/scene.ts";
