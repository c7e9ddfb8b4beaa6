/** A board in an image paired with one in a scan: how well a pose lines them up, and a rough pose. */
import { mean, thin } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import {
  addMatrices,
  apply,
  IDENTITY3,
  inverse,
  type Mat3,
  scaleMatrix,
  transpose,
} from "../../geometry/matrix3.ts";
import { intersectRay } from "../../geometry/plane.ts";
import { alignDirections, rotationFromVector } from "../../geometry/rotation.ts";
import {
  type CameraFromLidar,
  compose,
  invert,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import { add, angleBetween, dot, norm, scale, subtract, type Vec3 } from "../../geometry/vector.ts";
import {
  type CameraBoard,
  outlineSize,
  sideOffsets,
} from "../../targets/chessboard/camera_board.ts";
import { inSquares, isDarkAt, nearestSide } from "../../targets/chessboard/layout.ts";
import type { LidarBoard } from "./lidar_board.ts";

/** The same board, as both sensors saw it in one frame. */
export interface BoardPair {
  readonly index: number;
  readonly seen: CameraBoard;
  readonly scanned: LidarBoard;
}

export type BoardFromLidar = Transform<"board", "lidar">;

export function boardFromLidar({ seen }: BoardPair, pose: CameraFromLidar): BoardFromLidar {
  return compose(invert(seen.cameraFromBoard), pose);
}

/** The middle of the outline, which is not that of the pattern if the pattern is off centre. */
function middleOf(seen: CameraBoard): Vec3 {
  const [right, bottom, left, top] = sideOffsets(seen);
  return [(right - left) / 2, (bottom - top) / 2, 0];
}

/** The pose that lays the LiDAR's rectangle on the camera's after some quarter turns. */
export function poseFromPair({ seen, scanned }: BoardPair, quarterTurns: number): CameraFromLidar {
  const boardFromPanel: Transform<"board", "panel"> = {
    rotation: rotationFromVector([0, 0, quarterTurns * Math.PI / 2]),
    translation: middleOf(seen),
  };
  return compose(compose(seen.cameraFromBoard, boardFromPanel), invert(scanned.lidarFromPanel));
}

/** From 0 to 1: how well a pose brings a pair together. A greater `slack` forgives more. */
export function agreement(pair: BoardPair, pose: CameraFromLidar, slack: number): number {
  const { seen, scanned } = pair;
  const { plane } = scanned.surface;
  const toBoard = boardFromLidar(pair, pose);
  const short = Math.min(...outlineSize(seen));
  const tilt = angleBetween(apply(toBoard.rotation, plane.normal), [0, 0, -1]) / radians(7);
  const middle = transformPoint(toBoard, scanned.lidarFromPanel.translation);
  const depth = middle[2] / (0.03 + 0.025 * norm(seen.cameraFromBoard.translation));
  const rough = (tilt ** 2 + depth ** 2) / slack ** 2;
  if (rough > 16 || norm(subtract(middle, middleOf(seen))) > 1.5 * slack * short) return 0;
  const offsets = sideOffsets(seen);
  const unit = 0.1 * short * slack;
  const beyond = thin(scanned.boundary, 16).map(({ ray }) =>
    nearestSide(offsets, transformPoint(toBoard, intersectRay(plane, ray))).beyond / unit
  );
  // Returns outside the board speak against a pose. A boundary inside it may just be cropped.
  const spill = mean(beyond.map((value) => Math.max(0, value) ** 2)) || 0;
  const misfit = mean(beyond.map((value) => Math.min(1, 4 * value ** 2))) || 0;
  return Math.exp(-(rough + spill) / 2) * (1 - 0.4 * misfit);
}

/** A closed-form pose from the planes, with the rectangles as a lesser guide. `near` labels them. */
export function poseFromPairs(pairs: readonly BoardPair[], near: CameraFromLidar): CameraFromLidar {
  const rotation = alignDirections(pairs.flatMap(({ seen, scanned }) => {
    const [x, y, z] = transpose(seen.cameraFromBoard.rotation);
    const [across, , normal] = transpose(scanned.lidarFromPanel.rotation);
    const turned = apply(near.rotation, across);
    const axis = Math.abs(dot(turned, x)) > Math.abs(dot(turned, y)) ? x : y;
    const weight = 0.2 * scanned.score * Math.sign(dot(turned, axis));
    return [{ from: normal, to: z }, { from: across, to: scale(axis, weight) }];
  }));
  let information: Mat3 = scaleMatrix(IDENTITY3, 0);
  let pull: Vec3 = [0, 0, 0];
  for (const { seen, scanned } of pairs) {
    const n = transpose(seen.cameraFromBoard.rotation)[2];
    const weight = addMatrices(
      [scale(n, n[0]), scale(n, n[1]), scale(n, n[2])],
      scaleMatrix(IDENTITY3, 0.3 * scanned.score ** 2),
    );
    const middle = transformPoint(seen.cameraFromBoard, middleOf(seen));
    const wanted = subtract(middle, apply(rotation, scanned.lidarFromPanel.translation));
    information = addMatrices(information, weight);
    pull = add(pull, apply(weight, wanted));
  }
  return { rotation, translation: apply(inverse(information), pull) };
}

/** From -1 to 1: how far the LiDAR's shades agree with the squares' colours; 0 without shades. */
export function patternAgreement({ seen, scanned }: BoardPair, toBoard: BoardFromLidar): number {
  const votes = scanned.shades.flatMap(({ point, isDark }) => {
    const onBoard = transformPoint(toBoard, point);
    const isClear = inSquares(seen.pattern, onBoard).every((at, axis) =>
      at > -0.5 && at < seen.pattern.size[axis] - 0.5 && Math.abs(at - Math.round(at)) > 0.15
    );
    return isClear ? [isDarkAt(seen.pattern, onBoard) === isDark ? 1 : -1] : [];
  });
  return votes.length >= 12 ? mean(votes) : 0;
}
