/** What the fit says about the recording, in sentences that tell the user what to do. */
import { sum } from "../../estimation/statistics.ts";
import { describeFit, type FitSubject } from "../../fitting/describe.ts";
import { countPoses } from "../../fitting/diagnosis.ts";
import type { JointFit } from "../../fitting/joint_fit.ts";
import type { Finding, Fit } from "../../recording/estimate.ts";
import type { BoardTarget } from "../../targets/chessboard/camera_board.ts";
import { countMarks } from "./best.ts";
import type { BoardFeatures } from "./extract.ts";
import type { BoardMatch } from "./match.ts";
import type { BoardPair } from "./pairing.ts";

/** So many poses check each other. */
const ENOUGH_POSES = 3;
/** Of the LiDAR's boundary marks, at least this share should lie on the outline. */
const LEAST_ON_OUTLINE = 0.6;

/** One or two poses are `weak` however small their uncertainty. */
export function checkPoseCount(poses: number): Finding | undefined {
  return poses >= ENOUGH_POSES ? undefined : {
    level: "weak",
    reason: `With ${poses === 1 ? "one pose" : "two poses"} of the board, a flaw in the ` +
      "sensors or the intrinsics cannot show. Three or more poses check each other.",
  };
}

function checkBoundary(
  used: readonly { pair: BoardPair; boundaryMarks: number }[],
): Finding | undefined {
  const measured = used.filter(({ pair }) =>
    pair.seen.sides.every(({ source }) => source !== "guess")
  );
  const fitting = sum(measured.map(({ boundaryMarks }) => boundaryMarks));
  const all = sum(measured.map(({ pair }) => pair.scanned.boundary.length));
  return fitting === 0 || fitting >= LEAST_ON_OUTLINE * all ? undefined : {
    level: "weak",
    reason:
      `Only ${fitting} of ${all} points on the LiDAR's boundary lie on the board's outline. ` +
      "Check target.boardSize, and that the cloud is not cropped inside the board.",
  };
}

function checkCornerCount(
  pairs: readonly BoardPair[],
  { target }: BoardFeatures,
): Finding | undefined {
  const smaller = target.innerCorners?.map((count) => count - 1);
  return pairs.some(({ seen }) => `${seen.pattern.size}` !== `${smaller}`) ? undefined : {
    level: "good",
    reason: `Every image has ${smaller?.join("×")} inner corners, one fewer each way than ` +
      "target.innerCorners: it seems to count squares. The corners found were used.",
  };
}

/** The length that gives the board its scale, and its key. */
export function measuredSize(
  { squareSize, prints }: BoardTarget,
): Pick<FitSubject, "squareSize" | "sizeKey"> {
  const isOfMarkers = prints && prints[0].pattern !== "charuco";
  return isOfMarkers
    ? { squareSize: prints[0].markers[0].size, sizeKey: "markerSize" }
    : { squareSize };
}

export function describeBoardFit(
  fit: JointFit,
  { pairs }: BoardMatch,
  features: BoardFeatures,
): Fit {
  const all = pairs.map((pair, k) => ({ pair, ...countMarks(fit.rig.views[k]) }));
  const used = all.filter((_, k) => !fit.weights.outliers.includes(k));
  return describeFit(fit, {
    ...measuredSize(features.target),
    // A further board that a frame shows may be outside the LiDAR's view.
    unmatched: features.frames.filter((frame) =>
      pairs.every(({ index }) => index !== frame.index)
    ).length,
    frames: all.map(({ pair: { index, seen, scanned }, boundaryMarks, patternMarks }) => ({
      index,
      boards: [seen],
      reason: `${seen.corners.points.length} corners; ${scanned.points.count} returns, ` +
        `${boundaryMarks} on the boundary, ${patternMarks} ${
          seen.pattern.print ? "within it" : "between squares"
        }`,
    })),
    findings: [
      checkPoseCount(countPoses(fit)),
      checkBoundary(used),
      checkCornerCount(used.map(({ pair }) => pair), features),
    ],
  });
}
