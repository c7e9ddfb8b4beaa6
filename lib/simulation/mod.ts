/** Sensor models for the ray caster. */
export {
  type BeamPattern,
  flashLidar,
  type LidarFlaws,
  type LidarModel,
  planarLidar,
  solidStateLidar,
  spinningLidar,
} from "./lidar.ts";
export { mounting, type Simulation } from "./rig.ts";
export { type Setup, type TargetKind, type TargetPose } from "./setup.ts";
export { withFlaws } from "./flaws.ts";
