/** Tests the sides that one or two images show against the board's size in the cloud. */
import { median, sum } from "../../estimation/statistics.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { norm } from "../../geometry/vector.ts";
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
/** One mark may be a hand or a pole. */
const MIN_MARKS = 2;

/**
 * A line behind the board may pass for its side until more images outvote it. If two opposite sides
 * are not as far apart as the LiDAR finds them, either may be the wrong one, so neither is used.
 */
export function withoutDisputedSides(pair: BoardPair, pose: CameraFromLidar): BoardPair {
  const { seen, scanned: { anchor = "outline" } } = pair;
  if (anchor !== "outline") return pair;
  const own = poseFromPair(pair, nearestTurn(pair, pose).turns);
  const marks = Map.groupBy(marksOnSides(pair, boardFromLidar(pair, own)), ({ side }) => side);
  const tolerance = WIDTH_TOLERANCE * Math.min(...outlineSize(seen)) +
    WIDTH_TOLERANCE_BY_RANGE * norm(seen.cameraFromBoard.translation);
  const isDisputed = [0, 1].map((axis) => {
    const opposite = [axis, axis + 2].map((side) =>
      (marks.get(side) ?? []).map(({ beyond }) => beyond)
    );
    return opposite.every(({ length }) => length >= MIN_MARKS) &&
      Math.abs(sum(opposite.map(median))) > tolerance;
  });
  if (!isDisputed.includes(true)) return pair;
  const sides = seen.sides.map((side, k): Side =>
    isDisputed[k % 2] ? { ...side, source: "guess" } : side
  );
  return { ...pair, seen: { ...seen, sides } };
}
