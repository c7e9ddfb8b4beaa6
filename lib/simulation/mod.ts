/** Ray-cast recordings, and features without rendering, with exact truth. */
export { boardPose, type BoardSceneOptions, simulateBoardRecording } from "./board_scene.ts";
export { randomPoses, setupFor, simulateFeatures } from "./designs.ts";
export {
  type BeamPattern,
  flashLidar,
  type LidarModel,
  planarLidar,
  solidStateLidar,
  spinningLidar,
} from "./lidar.ts";
export { type PyramidSceneOptions, simulatePyramidRecording } from "./pyramid_scene.ts";
export { mounting, type Simulation } from "./rig.ts";
export { type RoadSceneOptions, simulateRoadRecording } from "./road_scene.ts";
export type { Setup, TargetKind, TargetPose } from "./setup.ts";
export { simulateStripeRecording, simulateSweep, type StripeSceneOptions } from "./stripe_scene.ts";
export { cornerPose, type Placement } from "./corner.ts";
export { simulateTrihedronRecording, type TrihedronSceneOptions } from "./trihedron_scene.ts";
