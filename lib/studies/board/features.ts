/**
 * Board features without rendering, for thousands of trials: corners and edges are projected with
 * Gaussian pixel noise, while the scan is ray-cast and goes through the real extraction.
 */
import type { Random } from "../../estimation/random.ts";
import { indices, mean } from "../../estimation/statistics.ts";
import type { Rig } from "../../fitting/rig.ts";
import { radians } from "../../geometry/angle.ts";
import { unproject } from "../../geometry/camera.ts";
import { fitLine } from "../../geometry/line.ts";
import { intersectRay, xyPlane } from "../../geometry/plane.ts";
import {
  type CameraFromLidar,
  identity,
  invert,
  transformPoint,
} from "../../geometry/transform.ts";
import { scale } from "../../geometry/vector.ts";
import type { PointCloud } from "../../lidar/cloud.ts";
import { scanFromCloud } from "../../lidar/scan.ts";
import type { ScanLine } from "../../lidar/scan_lines.ts";
import type { BoardFeatures } from "../../methods/board/extract.ts";
import { findLidarBoards } from "../../methods/board/lidar_board.ts";
import { boardRig } from "../../methods/board/model.ts";
import { findBoardRuns, type PlanarBoardFeatures } from "../../methods/board/planar/extract.ts";
import { bentSheet, sagAt } from "../../simulation/flaws.ts";
import { isCovered, planarLidar, spinningLidar } from "../../simulation/lidar.ts";
import { mounting, SIMULATED_CAMERA } from "../../simulation/rig.ts";
import {
  isInView,
  latticeOf,
  placeOnScan,
  scanTarget,
  seeBoard,
  seePoint,
  type Setup,
  simulateFrames,
  type TargetPose,
} from "../../simulation/setup.ts";
import type { CameraBoard, CentredBoard } from "../../targets/chessboard/camera_board.ts";
import { sidePoint, SIDES, toSide } from "../../targets/chessboard/layout.ts";
import { rectangleCorners } from "../../targets/target_type.ts";
import { boardPose, boardShape, SIMULATED_BOARD } from "./scene.ts";

export const BOARD_SETUP: Setup = {
  kind: "board",
  camera: SIMULATED_CAMERA,
  lidar: spinningLidar({ intensityScale: 0 }),
  cameraFromLidar: mounting([0.03, -0.02, 0.07], [0.11, -0.16, -0.07]),
  target: SIMULATED_BOARD,
  pixelNoise: 0.2,
  distances: [2, 5],
};

export const PLANAR_BOARD_SETUP: Setup = {
  ...BOARD_SETUP,
  kind: "planar board",
  lidar: planarLidar(),
  distances: [1.2, 3.5],
};

/** How many points along each edge stand for its line in the image. */
const EDGE_POINTS = 10;

export function boardOf({ target }: Setup): CentredBoard {
  const { innerCorners = SIMULATED_BOARD.innerCorners, squareSize = SIMULATED_BOARD.squareSize } =
    target;
  return {
    innerCorners,
    squareSize,
    boardSize: target.boardSize ??
      [(innerCorners[0] + 2) * squareSize, (innerCorners[1] + 2) * squareSize],
  };
}

/** Any pose that a person could hold, if both sensors see it. */
export function drawBoardPose(setup: Setup, random: Random): TargetPose | undefined {
  const { camera, lidar, cameraFromLidar, distances } = setup;
  const isPlanar = setup.kind === "planar board";
  const ray = unproject(camera, [
    random.uniform(0, camera.width),
    random.uniform(0, camera.height),
  ]);
  if (!ray) return undefined;
  const place = isPlanar ? placeOnScan(setup, random) : scale(ray, random.uniform(...distances));
  const lean = radians(random.uniform(0, 45));
  const towards = random.uniform(0, 2 * Math.PI);
  const pose = boardPose(place, {
    tilt: [lean * Math.cos(towards), lean * Math.sin(towards)],
    spin: radians(random.uniform(-45, 45)),
  });
  const corners = rectangleCorners(boardOf(setup).boardSize);
  const lidarFromCamera = invert(cameraFromLidar);
  const isScanned = isPlanar ||
    corners.every((corner) =>
      isCovered(
        lidar.pattern,
        transformPoint(lidarFromCamera, transformPoint(pose, scale(corner, 0.8))),
      )
    );
  return isScanned && isInView(camera, pose, corners) &&
      xyPlane(pose).offset > 0.5 * Math.hypot(...place)
    ? pose
    : undefined;
}

export function simulateCameraBoard(pose: TargetPose, setup: Setup, random: Random): CameraBoard {
  const { innerCorners, squareSize, boardSize } = boardOf(setup);
  const heightAt = (x: number): number =>
    sagAt(x, { sag: setup.flaws?.sag ?? 0, width: boardSize[0] });
  const board = seeBoard(
    setup,
    { pose, heightAt, points: latticeOf(innerCorners, squareSize) },
    random,
  );
  const plane = xyPlane(board.cameraFromBoard);
  const boardFromCamera = invert(board.cameraFromBoard);
  const sides = SIDES.map((side) => {
    const error = setup.flaws?.sideError ? random.normal(setup.flaws.sideError) : 0;
    const laid = indices(EDGE_POINTS).flatMap((k) => {
      const along = (k / (EDGE_POINTS - 1) - 0.5) * boardSize[1 - side % 2];
      const [x, y] = sidePoint(side, along, boardSize[side % 2] / 2 + error);
      const ray = unproject(
        setup.camera,
        seePoint(
          setup,
          transformPoint(pose, [x, y, heightAt(x)]),
          random,
        ),
      );
      return ray ? [transformPoint(boardFromCamera, intersectRay(plane, ray))] : [];
    });
    return {
      offset: mean(laid.map((point) => toSide(side, point)[1])),
      source: "image" as const,
      line: fitLine<"board">(laid),
    };
  });
  return { ...board, sides, pattern: { size: innerCorners, squareSize, firstSquareDark: true } };
}

/** Each pose's board as the camera sees it, with what `find` makes of the LiDAR's view. */
function simulateBoards<Candidate>(
  poses: readonly TargetPose[],
  setup: Setup,
  { random, find }: { random: Random; find: (cloud: PointCloud, seen: CameraBoard) => Candidate[] },
): Omit<BoardFeatures, "frames" | "kind"> & {
  frames: readonly { index: number; seen: CameraBoard; candidates: Candidate[] }[];
} {
  const target = boardOf(setup);
  const shapes = bentSheet(boardShape(identity(), target), setup.flaws?.sag);
  const found = simulateFrames(poses, (pose, index) => {
    const seen = simulateCameraBoard(pose, setup, random);
    return { index, seen, candidates: find(scanTarget(setup, { shapes, pose }, random), seen) };
  });
  return { camera: setup.camera, terms: [], target, ...found };
}

export function simulateBoardFeatures(
  poses: readonly TargetPose[],
  setup: Setup,
  random: Random,
): BoardFeatures {
  return { kind: "board", ...simulateBoards(poses, setup, { random, find: findLidarBoards }) };
}

export function simulatePlanarBoardFeatures(
  poses: readonly TargetPose[],
  setup: Setup,
  random: Random,
): PlanarBoardFeatures {
  const find = (cloud: PointCloud, seen: CameraBoard): ScanLine[] =>
    findBoardRuns(scanFromCloud(cloud), seen);
  return { kind: "planar board", ...simulateBoards(poses, setup, { random, find }) };
}

/** Simulated features as the joint fit takes them. The board is the only thing in each scan. */
export function simulatedBoardRig(features: BoardFeatures, cameraFromLidar: CameraFromLidar): Rig {
  const pairs = features.frames.map(({ index, seen, candidates }) => ({
    index,
    seen,
    scanned: candidates[0],
  }));
  return boardRig({ pairs, rough: cameraFromLidar }, features);
}
