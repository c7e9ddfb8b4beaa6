/** Ray-cast recordings with exact truth. */
export { boardPose, type BoardSceneOptions, simulateBoardRecording } from "./board_scene.ts";
export { type BeamPattern, type LidarModel, solidStateLidar, spinningLidar } from "./lidar.ts";
export { mounting, type Simulation } from "./rig.ts";
export { type RoadSceneOptions, simulateRoadRecording } from "./road_scene.ts";
