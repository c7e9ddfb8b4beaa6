/** The heavy stages of extraction. Each takes and gives plain data, so a pool can run it by its name. */
export { sightBoard } from "./board/camera_board.ts";
export { findLidarBoards } from "./board/lidar_board.ts";
export { findFaces } from "./pyramid/camera_pyramid.ts";
export { findLidarPyramids } from "./pyramid/lidar_pyramid.ts";
export { describeRoadFrame } from "./road/extract.ts";
export { findImageStripes } from "./stripe/image_stripes.ts";
export { findWalls } from "./trihedron/camera_corner.ts";
