/** What the fit says about the recording, in sentences that tell the user what to do. */
import { median } from "../../estimation/statistics.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { norm } from "../../geometry/vector.ts";
import type { Finding } from "../estimate.ts";
import type { BestSolution } from "./best.ts";
import type { BoardFeatures } from "./extract.ts";

/** The 99.9 % point of χ² with two degrees of freedom. */
export const SIGNIFICANT_GAIN = 13.8;

function millimetres(length: number): string {
  return `${(1000 * length).toFixed(0)} mm`;
}

function frameCount({ used }: BestSolution, { frames }: BoardFeatures): Finding | undefined {
  const others = frames.length - used.length;
  if (others > 0 && others >= used.length / 2) {
    return {
      level: others >= used.length ? "bad" : "weak",
      reason: `Only ${used.length} of ${frames.length} frames agree on one pose. Check that each ` +
        "image is paired with its own cloud, and that the board stood still.",
    };
  }
  if (used.length >= 3) return undefined;
  return {
    level: "weak",
    reason: `With ${used.length === 1 ? "one pose" : "two poses"} of the board, a flaw in the ` +
      "sensors or the intrinsics cannot show. Three or more poses check each other.",
  };
}

function disagreement(
  { disagreement: { tilt, depth, sideways }, used }: BestSolution,
): Finding | undefined {
  const range = median(used.map(({ pair }) => norm(pair.seen.cameraFromBoard.translation)));
  const allowed = 0.008 + 0.002 * range,
    excess = Math.max(tilt / radians(1), depth / allowed, sideways / (1.5 * allowed));
  if (excess < 1) return undefined;
  return {
    level: excess > 2.5 ? "bad" : "weak",
    reason: `Beyond their noise, the sensors disagree on the boards by ${millimetres(depth)} in ` +
      `depth, ${millimetres(sideways)} sideways and ${degrees(tilt).toFixed(1)}° in tilt. Check ` +
      "the intrinsics and target.squareSize, and that the board is flat and stood still.",
  };
}

function sharedErrors({ gap: [x, y, z] }: BestSolution): Finding | undefined {
  const angle = norm([x, y, z]);
  return angle < radians(0.25) ? undefined : {
    level: "good",
    reason: `The boards' planes and their outlines point to poses ${degrees(angle).toFixed(1)}° ` +
      "apart, as when each laser has a range bias of its own. The uncertainty covers both. " +
      "Poses at more varied distances and heights narrow it.",
  };
}

function boardScale({ freed }: BestSolution, { target }: BoardFeatures): Finding | undefined {
  const { boardScale, rangeOffset } = freed.biases, error = Math.abs(boardScale - 1);
  if (freed.gain < SIGNIFICANT_GAIN) return undefined;
  if (error > 0.015) {
    const measured = (1000 * boardScale * target.squareSize).toFixed(1);
    return {
      level: error > 0.04 ? "bad" : "weak",
      reason: `The LiDAR finds squares of ${measured} mm, but target.squareSize says ` +
        `${(1000 * target.squareSize).toFixed(1)} mm. Measure the board again.`,
    };
  }
  return Math.abs(rangeOffset) < 0.02 ? undefined : {
    level: "weak",
    reason: `The ranges fit better with ${millimetres(rangeOffset)} added. Check the LiDAR's ` +
      "range calibration and the camera's focal length.",
  };
}

function reprojection({ used }: BestSolution): Finding | undefined {
  const error = median(used.map(({ pair }) => pair.seen.rmsPixels));
  return error < 1 ? undefined : {
    level: error > 3 ? "bad" : "weak",
    reason: `The corners miss their reprojections by ${error.toFixed(1)} px. The intrinsics may ` +
      "be of another camera, or the images may be rectified already.",
  };
}

function boundary({ used }: BestSolution): Finding | undefined {
  let fitting = 0, all = 0;
  for (const { pair, boundaryMarks } of used) {
    fitting += boundaryMarks;
    all += pair.scanned.boundary.length;
  }
  return fitting === 0 || fitting >= 0.6 * all ? undefined : {
    level: "weak",
    reason:
      `Only ${fitting} of ${all} points on the LiDAR's boundary lie on the board's outline. ` +
      "Check target.boardSize, and that the cloud is not cropped inside the board.",
  };
}

function cornerCount({ used }: BestSolution, { target }: BoardFeatures): Finding | undefined {
  const smaller = target.innerCorners?.map((count) => count - 1);
  return used.some(({ pair }) => `${pair.seen.pattern.size}` !== `${smaller}`) ? undefined : {
    level: "good",
    reason: `Every image has ${smaller?.join("×")} inner corners, one fewer each way than ` +
      "target.innerCorners: it seems to count squares. The corners found were used.",
  };
}

export function boardFindings(solution: BestSolution, features: BoardFeatures): Finding[] {
  return [frameCount, disagreement, sharedErrors, boardScale, reprojection, boundary, cornerCount]
    .flatMap((check) => check(solution, features) ?? []);
}
