/** The heavy stages of extraction. Each takes and gives plain data, so a pool can run it by its name. */
export { sightBoard } from "../methods/board/camera_board.ts";
export { findLidarBoards } from "../methods/board/lidar_board.ts";
export { findFaces } from "../methods/pyramid/camera_pyramid.ts";
export { findLidarPyramids } from "../methods/pyramid/lidar_pyramid.ts";
export { describeRoadFrame } from "../methods/road/extract.ts";
export { findImageStripes } from "../methods/stripe/image_stripes.ts";
export { findWalls } from "../methods/trihedron/camera_corner.ts";
