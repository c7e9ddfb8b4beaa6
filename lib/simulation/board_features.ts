/**
 * Board features without rendering, for thousands of trials: corners and edges are projected with
 * Gaussian pixel noise, while the scan is ray-cast and goes through the real extraction.
 */
import { StageError } from "../errors.ts";
import type { Random } from "../estimation/random.ts";
import { indices, mean } from "../estimation/statistics.ts";
import { type Camera, project, unproject } from "../geometry/camera.ts";
import { fitLine } from "../geometry/line.ts";
import { intersectRay, xyPlane } from "../geometry/plane.ts";
import {
  type CameraFromLidar,
  compose,
  identity,
  invert,
  transformPoint,
} from "../geometry/transform.ts";
import type { Vec2, Vec3 } from "../geometry/vector.ts";
import type { BoardTarget, CameraBoard } from "../methods/board/camera_board.ts";
import type { BoardFeatures, BoardFrame } from "../methods/board/extract.ts";
import { sidePoint, SIDES, toSide } from "../methods/board/layout.ts";
import { findLidarBoards } from "../methods/board/lidar_board.ts";
import type { FrameFailure } from "../methods/recording.ts";
import { type CameraFromBoard, estimateBoardPose } from "../vision/board_pose.ts";
import { boardShape } from "./board_scene.ts";
import { type LidarModel, scanScene } from "./lidar.ts";

export interface BoardRig {
  readonly camera: Camera;
  readonly lidar: LidarModel;
  readonly cameraFromLidar: CameraFromLidar;
  readonly target: Required<BoardTarget>;
  /** The standard deviation of a corner, and of a point on an edge, in pixels. */
  readonly pixelNoise: number;
}

/** How many points along each edge stand for its line in the image. */
const EDGE_POINTS = 10;

export function simulateCameraBoard(
  truePose: CameraFromBoard,
  rig: BoardRig,
  random: Random,
): CameraBoard {
  const { camera, pixelNoise, target: { innerCorners: [columns, rows], squareSize, boardSize } } =
    rig;
  const see = (point: Vec3): Vec2 => {
    const [u, v] = project(camera, transformPoint(truePose, point));
    return [u + random.normal(pixelNoise), v + random.normal(pixelNoise)];
  };
  const points = indices(columns * rows).map((k): Vec2 => [
    (k % columns - (columns - 1) / 2) * squareSize,
    (Math.floor(k / columns) - (rows - 1) / 2) * squareSize,
  ]);
  const corners = { points, pixels: points.map(([x, y]) => see([x, y, 0])) };
  const pose = estimateBoardPose(camera, corners);
  const plane = xyPlane(pose.cameraFromBoard), boardFromCamera = invert(pose.cameraFromBoard);
  const sides = SIDES.map((side) => {
    const laid = indices(EDGE_POINTS).flatMap((k) => {
      const along = (k / (EDGE_POINTS - 1) - 0.5) * boardSize[1 - side % 2];
      const ray = unproject(camera, see(sidePoint(side, along, boardSize[side % 2] / 2)));
      return ray ? [transformPoint(boardFromCamera, intersectRay(plane, ray))] : [];
    });
    const offset = mean(laid.map((point) => toSide(side, point)[1]));
    return { offset, source: "image" as const, line: fitLine<"board">(laid) };
  });
  return {
    ...pose,
    corners,
    sides,
    pattern: { size: [columns, rows], squareSize, firstSquareDark: true },
  };
}

export function simulateBoardFeatures(
  poses: readonly CameraFromBoard[],
  rig: BoardRig,
  random: Random,
): BoardFeatures {
  const { camera, lidar, target } = rig, worldFromCamera = identity<"world", "camera">();
  const worldFromLidar = compose(worldFromCamera, rig.cameraFromLidar);
  const frames: BoardFrame[] = [], failures: FrameFailure[] = [];
  poses.forEach((pose, index) => {
    const cloud = scanScene([boardShape(compose(worldFromCamera, pose), target)], {
      lidar,
      worldFromLidar,
    }, random);
    try {
      const seen = simulateCameraBoard(pose, rig, random);
      frames.push({ index, seen, candidates: findLidarBoards(cloud, seen) });
    } catch (error) {
      if (!(error instanceof StageError)) throw error;
      failures.push({ index, stage: error.stage, reason: error.problem });
    }
  });
  return { camera, target, frames, failures };
}
