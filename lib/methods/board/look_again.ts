/** The board in a scan, sought only where a pose says that it must be. */
import { intersectRay, xyPlane } from "../../geometry/plane.ts";
import {
  type CameraFromLidar,
  compose,
  invert,
  type Transform,
  transformPoint,
} from "../../geometry/transform.ts";
import { distance, norm } from "../../geometry/vector.ts";
import { cropCloud, filterPoints, type PointCloud } from "../../lidar/cloud.ts";
import { MIN_PANEL_POINTS, panelsAt } from "../../lidar/panels.ts";
import {
  type CameraBoard,
  outlineMiddle,
  outlineSize,
  sideOffsets,
} from "../../targets/chessboard/camera_board.ts";
import { nearestSide, patternSize } from "../../targets/chessboard/layout.ts";
import {
  describePanel,
  isMeasured,
  type LidarBoard,
  type LidarBoardOptions,
  PLANE_SCORE,
} from "./lidar_board.ts";
import { placePattern } from "./lidar_pattern.ts";

/** How far the plane may be from where it is expected: metres, plus a share of the range. */
const DEPTH_TOLERANCE = 0.05;
const DEPTH_TOLERANCE_BY_RANGE = 0.04;
/** How far a free-standing panel may be from where it is expected, in its short sides. */
const SHIFT_TOLERANCE = 0.3;
/** A panel that scores less is not free-standing, so its outline may be misplaced. */
const MIN_FREE_SCORE = 0.1;
/** A boundary mark counts on a board that is not free-standing if this near its side, in short sides. */
const RIM_TOLERANCE = 0.08;
/** The score of a pattern seen in the intensity: that of a fair free-standing panel. */
const PATTERN_SCORE = 0.4;

export interface LookOptions extends LidarBoardOptions {
  /** Where the board is expected. */
  readonly lidarFromBoard: Transform<"lidar", "board">;
}

/**
 * The board near an expected pose. If it stands free, its outline places it. Against a wall, a body
 * or a larger plate, the pattern in the intensity does; failing that, only its plane is measured.
 */
export function boardAt(
  cloud: PointCloud,
  seen: CameraBoard,
  options: LookOptions,
): LidarBoard | undefined {
  const { lidarFromBoard, crop } = options;
  const size = outlineSize(seen);
  const short = Math.min(...size);
  const expected: Transform<"lidar", "panel"> = {
    rotation: lidarFromBoard.rotation,
    translation: transformPoint(lidarFromBoard, outlineMiddle(seen)),
  };
  const found = panelsAt(crop ? cropCloud(cloud, crop) : cloud, expected, {
    ...options,
    size,
    depthTolerance: DEPTH_TOLERANCE + DEPTH_TOLERANCE_BY_RANGE * norm(expected.translation),
  });
  if (!found) return undefined;
  const { free } = found;
  const isFree = free && free.score > MIN_FREE_SCORE &&
    distance(free.lidarFromPanel.translation, expected.translation) < SHIFT_TOLERANCE * short;
  if (isFree) return [describePanel(free, size, options)].find(isMeasured);

  const panel = found.inPlace();
  if (!panel) return undefined;
  const plane = xyPlane(panel.lidarFromPanel);
  const near = intersectRay(plane, lidarFromBoard.translation);
  const byPattern = placePattern(panel.points, seen.pattern, { plane, near });
  const lidarFromPanel = byPattern ?? { ...panel.lidarFromPanel, translation: near };

  // What surrounds the pattern may be a wall just behind the board, so its ranges are left out.
  const panelFromLidar = invert(lidarFromPanel);
  const [width, height] = patternSize(seen.pattern);
  const points = filterPoints(panel.points, (...point) => {
    const [x, y] = transformPoint(panelFromLidar, intersectRay(plane, point));
    return Math.abs(x) < width / 2 && Math.abs(y) < height / 2;
  });
  if (points.count < MIN_PANEL_POINTS) return undefined;
  const boardFromLidar = invert(lidarFromBoard);
  const boundary = describePanel(panel, size, options).boundary.filter(({ ray }) => {
    const point = transformPoint(boardFromLidar, intersectRay(plane, ray));
    return Math.abs(nearestSide(sideOffsets(seen), point).beyond) < RIM_TOLERANCE * short;
  });
  const board: LidarBoard = {
    ...describePanel({ ...panel, points }, size, options),
    anchor: byPattern ? "pattern" : "plane",
    score: byPattern ? PATTERN_SCORE : PLANE_SCORE,
    lidarFromPanel,
    boundary,
    edges: [],
  };
  return isMeasured(board) ? board : undefined;
}

/** {@link boardAt} for each board of one image, under a pose of the rig. */
export function lookAgain(
  cloud: PointCloud,
  boards: readonly CameraBoard[],
  options: LidarBoardOptions & { readonly cameraFromLidar: CameraFromLidar },
): LidarBoard[][] {
  const lidarFromCamera = invert(options.cameraFromLidar);
  return boards.map((seen) => {
    const lidarFromBoard = compose(lidarFromCamera, seen.cameraFromBoard);
    const board = boardAt(cloud, seen, { ...options, lidarFromBoard });
    return board ? [board] : [];
  });
}
