/** Tests the outline that one or two poses show against the board's size in the clouds. */
import { indices, median, quantile, sum, thin } from "../../estimation/statistics.ts";
import { intersectRay } from "../../geometry/plane.ts";
import { type CameraFromLidar, transformPoint } from "../../geometry/transform.ts";
import { norm } from "../../geometry/vector.ts";
import { pointAt } from "../../lidar/cloud.ts";
import { outlineSize } from "../../targets/chessboard/camera_board.ts";
import type { Side } from "../../targets/chessboard/outline.ts";
import {
  boardFromLidar,
  type BoardPair,
  marksOnSides,
  nearestTurn,
  poseFromPair,
} from "./pairing.ts";

/**
 * By how much the two sensors may differ on a board's width: a share of its short side for the image
 * and the rays' spacing, plus a beam's width as a share of the range.
 */
const WIDTH_TOLERANCE = 0.04;
const WIDTH_TOLERANCE_BY_RANGE = 0.005;
/** One mark may be a hand or a pole, and so may this share of the returns at each end. */
const MIN_MARKS = 2;
const STRAY_SHARE = 0.01;
/** How many returns measure a width. */
const MEASURED_RETURNS = 1000;

/** For the board's two axes: whether the returns reach too far for the outline, or stop short of it. */
function disputedAxes(
  pair: BoardPair,
  pose: CameraFromLidar,
): boolean[] {
  const { seen, scanned } = pair;
  const size = outlineSize(seen);
  const tolerance = WIDTH_TOLERANCE * Math.min(...size) +
    WIDTH_TOLERANCE_BY_RANGE * norm(seen.cameraFromBoard.translation);
  const own = boardFromLidar(pair, poseFromPair(pair, nearestTurn(pair, pose).turns));
  const marks = Map.groupBy(marksOnSides(pair, own), ({ side }) => side);
  const toBoard = boardFromLidar(pair, pose);
  const spots = thin(indices(scanned.points.count), MEASURED_RETURNS).map((i) =>
    transformPoint(toBoard, intersectRay(scanned.surface.plane, pointAt(scanned.points, i)))
  );
  return [0, 1].map((axis) => {
    const opposite = [axis, axis + 2].map((side) =>
      (marks.get(side) ?? []).map(({ beyond }) => beyond)
    );
    const byMarks = opposite.every(({ length }) => length >= MIN_MARKS)
      ? sum(opposite.map(median))
      : 0;
    const places = spots.map((spot) => spot[axis]).sort((a, b) => a - b);
    const reach = quantile(places, 1 - STRAY_SHARE) - quantile(places, STRAY_SHARE);
    // Beyond its last ring, a board may go on for as far as rings are apart.
    const gap = Math.max(...places.slice(1).map((place, k) => place - places[k]));
    const isMeasured = [axis, axis + 2].every((side) => seen.sides[side].source !== "guess");
    const unfilled = size[axis] - (places.at(-1)! - places[0]) - 2 * gap;
    return Math.max(Math.abs(byMarks), isMeasured ? reach - size[axis] : 0, unfilled) > tolerance;
  });
}

/**
 * A line behind the board may pass for its side until more images outvote it. If two opposite sides
 * are not as far apart as the LiDAR finds them, either may be the wrong one, so neither is used.
 */
export function withoutDisputedSides(
  pairs: readonly BoardPair[],
  pose: CameraFromLidar,
): readonly BoardPair[] {
  const disputes = pairs.filter(({ scanned }) => (scanned.anchor ?? "outline") === "outline").map((
    pair,
  ) => disputedAxes(pair, pose));
  // The images share their outline, so what one cloud disputes is in doubt for all.
  const isDisputed = [0, 1].map((axis) => disputes.some((own) => own[axis]));
  if (!isDisputed.includes(true)) return pairs;
  return pairs.map((pair) => {
    const sides = pair.seen.sides.map((side, k): Side =>
      isDisputed[k % 2] ? { ...side, source: "guess" } : side
    );
    return { ...pair, seen: { ...pair.seen, sides } };
  });
}
