/** What the alignment says about the recording. */
import { degrees, radians } from "../../geometry/angle.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import type { Finding, Fit } from "../../recording/estimate.ts";
import { type BestSolution, Z_SCORE } from "./best.ts";
import type { RoadFeatures } from "./extract.ts";
import { whyNoLines } from "./lines.ts";
import type { RoadMatch } from "./match.ts";

/** A frame backs a pose if its edges line up this many standard deviations above chance. */
const BACKING_Z_SCORE = 2;
/** The share of the frames that has to back it. */
const BACKING_SHARE = 0.6;
/** Fewer frames than this cannot check each other. */
const ENOUGH_FRAMES = 4;
/** A pose this far from the initial one is worth a remark. */
const FAR_FROM_INITIAL = radians(5);
/** The lane lines agree with a pose within this angle. */
const LINES_AGREE = radians(2);

function roadFindings(
  { zScore, perFrame, cameraFromLidar }: BestSolution,
  { initial }: RoadFeatures,
): Finding[] {
  const findings: Finding[] = [];
  const backers = perFrame.filter((value) => value > BACKING_Z_SCORE).length;
  if (zScore < Z_SCORE.clear) {
    findings.push({
      level: zScore < Z_SCORE.chance ? "bad" : "weak",
      reason:
        `The edges line up only ${
          zScore.toFixed(1)
        } standard deviations better than by chance, and a sure match ` +
        `has ${Z_SCORE.clear}. Record streets with poles, parked cars and lane paint in daylight, and check the intrinsics and that images and clouds are paired.`,
    });
  } else if (backers < BACKING_SHARE * perFrame.length) {
    findings.push({
      level: "weak",
      reason:
        `Only ${backers} of ${perFrame.length} frames back this pose. Check that each image is paired with its own cloud, and that the mount did not move.`,
    });
  }
  if (perFrame.length < ENOUGH_FRAMES) {
    findings.push({
      level: "weak",
      reason: "Fewer than four frames cannot check each other. Add frames from different places.",
    });
  }
  const moved = initial?.cameraFromLidar &&
    rotationDistance(initial.cameraFromLidar.rotation, cameraFromLidar.rotation);
  if (moved && moved > FAR_FROM_INITIAL) {
    findings.push({
      level: "good",
      reason: `The pose found is ${degrees(moved).toFixed(0)}° from initial.cameraFromLidar.`,
    });
  }
  return findings;
}

export function describeRoadFit(
  solution: BestSolution,
  { lines }: RoadMatch,
  features: RoadFeatures,
): Fit {
  const { cameraFromLidar, covariance, perFrame } = solution;
  const agreeing = lines.find((one) =>
    rotationDistance(one.cameraFromLidar.rotation, cameraFromLidar.rotation) < LINES_AGREE
  );
  const frames = features.frames.map((frame, k) => {
    const pairs = agreeing?.members.find(({ index }) => index === frame.index)?.pairs;
    const lanes = pairs ? `${pairs.length} lines` : `passed over for lines: ${whyNoLines(frame)}`;
    return {
      index: frame.index,
      reason: `edges line up ${perFrame[k].toFixed(1)} σ above chance; ${lanes}`,
    };
  });
  return { cameraFromLidar, covariance, frames, findings: roadFindings(solution, features) };
}
