/** How well a calibration predicts one pose of the board. It needs no reference. */
import { clamp, mean } from "../../estimation/statistics.ts";
import { intersectRay, xyPlane } from "../../geometry/plane.ts";
import { compose, invert, transformPoint } from "../../geometry/transform.ts";
import { norm, type Vec3 } from "../../geometry/vector.ts";
import { cloudFromPoints, type PointCloud, pointsOf } from "../../lidar/cloud.ts";
import { correctCloud, type LidarErrors } from "../../lidar/lidar_errors.ts";
import { twoShades } from "../../lidar/panel_marks.ts";
import type { Calibration } from "../../recording/fusion.ts";
import { outlineSize, sideOffsets } from "../../targets/chessboard/camera_board.ts";
import { inSquares, isDarkAt, nearestSide } from "../../targets/chessboard/layout.ts";
import { estimateBoardPose } from "../../vision/board_pose.ts";
import type { FrameScore } from "../method.ts";
import type { BoardPair } from "./pairing.ts";
import { neighbourhoods } from "./returns.ts";

/** A boundary mark farther than this share of the board's short side from the outline counts as only that far. */
const FARTHEST_MARK = 0.15;

/** The board is placed from its corners alone, and the LiDAR's rays are cast onto it. */
export function scoreBoard(
  { seen, scanned }: BoardPair,
  { camera, cameraFromLidar, lidar }: Calibration & { readonly lidar?: LidarErrors },
): FrameScore {
  const { cameraFromBoard } = estimateBoardPose(camera, seen.corners);
  const boardFromLidar = compose(invert(cameraFromBoard), cameraFromLidar);
  const plane = xyPlane(invert(boardFromLidar));
  const onBoard = (point: Vec3): Vec3 => transformPoint(boardFromLidar, intersectRay(plane, point));
  const corrected = (cloud: PointCloud): Vec3[] =>
    pointsOf(lidar ? correctCloud(cloud, lidar) : cloud);
  const points = corrected(scanned.points);

  const shades = twoShades(scanned.points.intensity);
  const wrongShades = shades?.flatMap((shade, i) => {
    const hit = onBoard(points[i]);
    const isOnPattern = inSquares(seen.pattern, hit).every((at, axis) =>
      at > -1 && at < seen.pattern.size[axis]
    );
    return isOnPattern ? [+(isDarkAt(seen.pattern, hit) !== shade < 0)] : [];
  });

  // A mean over neighbours leaves out the noise of single returns, which no calibration can remove.
  const rangeErrors = neighbourhoods(scanned, scanned.points.ring).filter(({ length }) =>
    length > 0
  ).map((members) =>
    mean(members.map((i) => norm(points[i]) - norm(intersectRay(plane, points[i]))))
  );

  const offsets = sideOffsets(seen);
  const limit = FARTHEST_MARK * Math.min(...outlineSize(seen));
  const marks = cloudFromPoints(
    scanned.boundary.map(({ ray }) => intersectRay(scanned.surface.plane, ray)),
  );
  const outlineErrors = corrected(marks).flatMap((mark) => {
    const { side, beyond } = nearestSide(offsets, onBoard(mark));
    return seen.sides[side].source === "guess" ? [] : [clamp(beyond, -limit, limit)];
  });
  return { wrongShades: wrongShades ?? [], rangeErrors, outlineErrors };
}
