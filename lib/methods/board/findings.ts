/** What the fit says about the recording, in sentences that tell the user what to do. */
import { median } from "../../estimation/statistics.ts";
import {
  allowForFlaws,
  checkAgreement,
  checkIntrinsics,
  checkRangeOffset,
  checkReprojection,
  checkScale,
  describeLens,
  millimetres,
  present,
} from "../../fitting/diagnosis.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { norm } from "../../geometry/vector.ts";
import type { Finding, Fit } from "../../recording/estimate.ts";
import type { BestSolution } from "./best.ts";
import type { BoardFeatures } from "./extract.ts";

function frameCount({ used }: BestSolution): Finding | undefined {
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
  const allowed = 0.008 + 0.002 * range;
  const excess = Math.max(tilt / radians(1), depth / allowed, sideways / (1.5 * allowed));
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

function boundary({ used }: BestSolution): Finding | undefined {
  let fitting = 0;
  let all = 0;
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

function boardFindings(solution: BestSolution, features: BoardFeatures): Finding[] {
  const { used, freed, camera, lens } = solution;
  return present([
    checkIntrinsics(features),
    checkAgreement({ used: used.length, others: features.frames.length - used.length }),
    checkReprojection(used.map(({ pair }) => pair.seen.rmsPixels)),
    checkScale(freed, { ...features.target, boards: used.map(({ pair }) => pair.seen) }),
    checkRangeOffset(freed),
    ...[frameCount, disagreement, sharedErrors, boundary].map((check) => check(solution)),
    cornerCount(solution, features),
    describeLens(camera, lens),
  ]);
}

/** The solution with each frame's part in it, and with what it says about the recording. */
export function describeBoardFit(solution: BestSolution, features: BoardFeatures): Fit {
  const { cameraFromLidar, camera, lens, covariance, freed, used, outliers } = solution;
  return {
    cameraFromLidar,
    camera,
    lens,
    covariance: allowForFlaws(covariance, freed),
    frames: used.map(({ pair: { index, seen, scanned }, boundaryMarks, patternMarks }) => ({
      index,
      reason: `${seen.corners.points.length} corners; ${scanned.points.count} returns, ` +
        `${boundaryMarks} on the boundary, ${patternMarks} between squares`,
    })),
    failures: outliers.map(({ index }) => ({
      index,
      stage: "solving",
      reason:
        "it disagrees with the other frames; the board may have moved between image and cloud",
    })),
    findings: boardFindings(solution, features),
  };
}
