/** A board in an image paired with one in a scan: how well a pose lines them up, and an initial pose. */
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
import { intersectRay, projectOnPlane, signedDistance } from "../../geometry/plane.ts";
import { alignDirections, rotationFromVector } from "../../geometry/rotation.ts";
import {
  type CameraFromLidar,
  compose,
  invert,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import {
  add,
  angleBetween,
  distance,
  dot,
  norm,
  scale,
  subtract,
  type Vec3,
} from "../../geometry/vector.ts";
import { pointAt } from "../../lidar/cloud.ts";
import {
  type CameraBoard,
  outlineMiddle,
  outlineSize,
  sideOffsets,
} from "../../targets/chessboard/camera_board.ts";
import { isClearAt, isDarkAt, nearestSide, patternSize } from "../../targets/chessboard/layout.ts";
import type { LidarBoard } from "./lidar_board.ts";
import { openness } from "./open_holes.ts";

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

/** How far a pair may be apart at `tolerance` 1: an angle, and metres plus a share of the range. */
interface Allowance {
  readonly tilt: number;
  readonly depth: number;
  readonly depthByRange: number;
}

/** Wide, since poor intrinsics and few rings tilt a board by degrees, and the outline checks it too. */
const PLACED: Allowance = { tilt: radians(7), depth: 0.03, depthByRange: 0.025 };
/** A bare plane has nothing else to show, and a room is full of planes. */
const UNPLACED: Allowance = { tilt: radians(3), depth: 0.02, depthByRange: 0.01 };
/** A pair that is four allowances apart is not looked at further. */
const MAX_SQUARED_MISS = 16;
/** In short sides: how far apart the middles may be, and how far a mark may be from its side. */
const MAX_SHIFT = 1.5;
const RIM_ALLOWANCE = 0.1;
/** How many boundary marks are checked, and the share of the agreement that they can take away. */
const CHECKED_MARKS = 16;
const RIM_WEIGHT = 0.4;
/** Against a plane's: the weights of a rectangle's axis and of its middle, at a score of 1. */
const AXIS_WEIGHT = 0.2;
const MIDDLE_WEIGHT = 0.3;
/** The weight that keeps what no pair measures as it was. */
const HOLD_WEIGHT = 1e-3;
/** In squares: returns this near to an edge between squares may be of either shade. */
const BLURRED_EDGE = 0.15;
/** With fewer clear returns, chance alone would often agree with the pattern. */
const MIN_SHADES = 12;

/** Whether a candidate says where in its plane the board is. */
export function isPlaced({ anchor = "outline" }: LidarBoard): boolean {
  return anchor === "outline" || anchor === "pattern";
}

/** The point of the board on which a placed candidate is centred. */
function anchorOf({ seen, scanned: { anchor = "outline" } }: BoardPair): Vec3 {
  return anchor === "outline" ? outlineMiddle(seen) : [0, 0, 0];
}

/** The pose that lays the LiDAR's rectangle on the camera's after some quarter turns. */
export function poseFromPair(pair: BoardPair, quarterTurns: number): CameraFromLidar {
  const boardFromPanel: Transform<"board", "panel"> = {
    rotation: rotationFromVector([0, 0, quarterTurns * Math.PI / 2]),
    translation: anchorOf(pair),
  };
  const { seen, scanned } = pair;
  return compose(compose(seen.cameraFromBoard, boardFromPanel), invert(scanned.lidarFromPanel));
}

/** The quarter turns of {@link poseFromPair} that come nearest to a pose, and the angle that is left. */
export function nearestTurn(
  pair: BoardPair,
  pose: CameraFromLidar,
): { turns: number; miss: number } {
  const across = transpose(pair.scanned.lidarFromPanel.rotation)[0];
  const [x, y] = apply(boardFromLidar(pair, pose).rotation, across);
  const quarters = Math.atan2(y, x) / (Math.PI / 2);
  const turns = Math.round(quarters);
  return { turns: (turns + 4) % 4, miss: Math.abs(quarters - turns) * Math.PI / 2 };
}

/** Where each of some boundary marks is under a pose: its nearest side, and how far beyond that. */
export function marksOnSides(
  pair: BoardPair,
  toBoard: BoardFromLidar,
  count = Infinity,
): { side: number; beyond: number }[] {
  const { seen, scanned: { boundary, surface } } = pair;
  const offsets = sideOffsets(seen);
  return thin(boundary, count)
    .map(({ ray }) =>
      nearestSide(offsets, transformPoint(toBoard, intersectRay(surface.plane, ray)))
    )
    .filter(({ side }) => seen.sides[side].source !== "guess");
}

/** From 0 to 1: how well a pose brings a pair together. A greater `tolerance` forgives more. */
export function agreement(pair: BoardPair, pose: CameraFromLidar, tolerance: number): number {
  const { seen, scanned } = pair;
  const { plane } = scanned.surface;
  const toBoard = boardFromLidar(pair, pose);
  const allowed = isPlaced(scanned) ? PLACED : UNPLACED;
  const tilt = angleBetween(apply(toBoard.rotation, plane.normal), [0, 0, -1]) / allowed.tilt;
  const expected = transformPoint(invert(toBoard), anchorOf(pair));
  const depth = signedDistance(plane, expected) /
    (allowed.depth + allowed.depthByRange * norm(seen.cameraFromBoard.translation));
  const squaredMiss = (tilt ** 2 + depth ** 2) / tolerance ** 2;
  if (squaredMiss > MAX_SQUARED_MISS) return 0;
  if (!isPlaced(scanned)) {
    const reach = tolerance * Math.min(...patternSize(seen.pattern)) / 2;
    for (let i = 0; i < scanned.points.count; i++) {
      if (distance(pointAt(scanned.points, i), expected) < reach) return Math.exp(-squaredMiss / 2);
    }
    return 0;
  }
  const short = Math.min(...outlineSize(seen));
  const shift = distance(scanned.lidarFromPanel.translation, expected);
  if (shift > MAX_SHIFT * tolerance * short) return 0;
  if (scanned.turns && !scanned.turns.includes(nearestTurn(pair, pose).turns)) return 0;
  const unit = RIM_ALLOWANCE * short * tolerance;
  if (scanned.anchor === "pattern") {
    const { turns, miss } = nearestTurn(pair, pose);
    const [columns, rows] = seen.pattern.size;
    if (turns % 2 === 1 && columns !== rows) return 0;
    const inPlane = (shift / (2 * unit)) ** 2 + (miss / (allowed.tilt * tolerance)) ** 2;
    return Math.exp(-(squaredMiss + inPlane) / 2);
  }
  const beyond = marksOnSides(pair, toBoard, CHECKED_MARKS).map((mark) => mark.beyond / unit);
  // Returns outside the board speak against a pose. A boundary inside it may just be cropped.
  const spill = mean(beyond.map((value) => Math.max(0, value) ** 2)) || 0;
  const misfit = beyond.length > 0 ? mean(beyond.map((value) => Math.min(1, (2 * value) ** 2))) : 1;
  return Math.exp(-(squaredMiss + spill) / 2) * (1 - RIM_WEIGHT * misfit) *
    openness(seen, scanned.points, toBoard);
}

/** A closed-form pose from the planes, with the rectangles as a lesser guide. `near` labels them. */
export function poseFromPairs(pairs: readonly BoardPair[], near: CameraFromLidar): CameraFromLidar {
  const rotation = alignDirections(pairs.flatMap(({ seen, scanned }) => {
    const [x, y, z] = transpose(seen.cameraFromBoard.rotation);
    const [across, , normal] = transpose(scanned.lidarFromPanel.rotation);
    const turned = apply(near.rotation, across);
    const axis = Math.abs(dot(turned, x)) > Math.abs(dot(turned, y)) ? x : y;
    const weight = AXIS_WEIGHT * scanned.score * Math.sign(dot(turned, axis));
    const to = isPlaced(scanned) ? scale(axis, weight) : scale(turned, HOLD_WEIGHT);
    return [{ from: normal, to: z }, { from: across, to }];
  }));
  let information: Mat3 = scaleMatrix(IDENTITY3, 0);
  let pull: Vec3 = [0, 0, 0];
  for (const pair of pairs) {
    const { seen, scanned } = pair;
    const n = transpose(seen.cameraFromBoard.rotation)[2];
    const weight = addMatrices(
      [scale(n, n[0]), scale(n, n[1]), scale(n, n[2])],
      scaleMatrix(IDENTITY3, isPlaced(scanned) ? MIDDLE_WEIGHT * scanned.score ** 2 : HOLD_WEIGHT),
    );
    const inCamera = transformPoint(seen.cameraFromBoard, anchorOf(pair));
    const inLidar = isPlaced(scanned) ? scanned.lidarFromPanel.translation : projectOnPlane(
      scanned.surface.plane,
      transformPoint(invert({ ...near, rotation }), inCamera),
    );
    information = addMatrices(information, weight);
    pull = add(pull, apply(weight, subtract(inCamera, apply(rotation, inLidar))));
  }
  return { rotation, translation: apply(inverse(information), pull) };
}

/** From -1 to 1: how far the LiDAR's shades agree with the squares' colours; 0 without shades. */
export function patternAgreement({ seen, scanned }: BoardPair, toBoard: BoardFromLidar): number {
  let votes = 0;
  let total = 0;
  for (const { point, isDark } of scanned.shades) {
    const onBoard = transformPoint(toBoard, point);
    if (!isClearAt(seen.pattern, onBoard, BLURRED_EDGE)) continue;
    votes++;
    total += isDarkAt(seen.pattern, onBoard) === isDark ? 1 : -1;
  }
  return votes >= MIN_SHADES ? total / votes : 0;
}
