/** The road method from features to an estimate. */
import { StageError } from "../../errors.ts";
import { widen } from "../../estimation/covariance.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import { poseDelta } from "../../geometry/transform.ts";
import {
  chooseFrames,
  type Estimate,
  type Finding,
  reportFrames,
  type SolveOptions,
} from "../../recording/estimate.ts";
import { remember } from "../remember.ts";
import { type BestOptions, type BestSolution, CLARITY, solveRoadBest } from "./best.ts";
import type { RoadFeatures } from "./extract.ts";
import { solveRoadLines, translationGuess, whyNoLines } from "./lines.ts";
import { type PaperOptions, solveRoadPaper } from "./paper.ts";

export interface RoadSolveOptions extends SolveOptions, BestOptions, PaperOptions {}

function roadFindings(
  { clarity, perFrame, cameraFromLidar }: BestSolution,
  { initial }: RoadFeatures,
): Finding[] {
  const findings: Finding[] = [];
  const backers = perFrame.filter((value) => value > 2).length;
  if (clarity < CLARITY.clear) {
    findings.push({
      level: clarity < CLARITY.chance ? "bad" : "weak",
      reason:
        `The edges line up only ${
          clarity.toFixed(1)
        } standard deviations better than by chance, and a sure match ` +
        `has ${CLARITY.clear}. Record streets with poles, parked cars and lane paint in daylight, and check the intrinsics and that images and clouds are paired.`,
    });
  } else if (backers < 0.6 * perFrame.length) {
    findings.push({
      level: "weak",
      reason:
        `Only ${backers} of ${perFrame.length} frames back this pose. Check that each image is paired with its own cloud, and that the mount did not move.`,
    });
  }
  if (perFrame.length < 4) {
    findings.push({
      level: "weak",
      reason: "Fewer than four frames cannot check each other. Add frames from different places.",
    });
  }
  const moved = initial?.cameraFromLidar &&
    rotationDistance(initial.cameraFromLidar.rotation, cameraFromLidar.rotation);
  if (moved && moved > radians(5)) {
    findings.push({
      level: "good",
      reason: `The pose found is ${degrees(moved).toFixed(0)}° from initial.cameraFromLidar.`,
    });
  }
  return findings;
}

/** Finds the rotation from lane lines, aligns the edges, and checks that the match is no accident. */
export function solveRoad(extracted: RoadFeatures, options: RoadSolveOptions = {}): Estimate {
  const { variant = "best" } = options;
  const features = chooseFrames(extracted, options);
  const { camera, initial, frames } = features;
  const lines = remember(
    extracted,
    { stage: "lines", inputs: [options.frames] },
    () => solveRoadLines(features),
  );
  const best = remember(extracted, {
    stage: "best",
    inputs: [options.frames, options.speed, options.spinRate],
  }, () => solveRoadBest(features, { ...options, lines }));
  let { cameraFromLidar, covariance } = best;
  // The edges tell the road ahead from the road behind, which a person does in the paper.
  const agreeing = lines.find((one) =>
    rotationDistance(one.cameraFromLidar.rotation, best.cameraFromLidar.rotation) < radians(2)
  );

  if (variant === "paper") {
    const rotation = (agreeing?.cameraFromLidar ?? initial?.cameraFromLidar)?.rotation;
    if (!rotation) {
      const reasons = frames.map((frame) => `\n  frame ${frame.index}: ${whyNoLines(frame)}`);
      throw new StageError(
        "lane lines",
        `the paper variant needs a straight road with three lines, or initial.cameraFromLidar${
          reasons.join("")
        }`,
      );
    }
    ({ cameraFromLidar } = solveRoadPaper(features, {
      rotation,
      translation: translationGuess(initial).translation,
    }, options));
    covariance = widen(covariance, poseDelta(best.cameraFromLidar, cameraFromLidar));
  }

  const used = frames.map((frame, k) => {
    const pairs = agreeing?.members.find(({ index }) => index === frame.index)?.pairs;
    const lanes = pairs ? `${pairs.length} lines` : `passed over for lines: ${whyNoLines(frame)}`;
    return {
      index: frame.index,
      reason: `edges line up ${best.perFrame[k].toFixed(1)} σ above chance; ${lanes}`,
    };
  });
  return {
    method: "road",
    variant,
    cameraFromLidar,
    camera,
    covariance,
    frames: reportFrames(used, features.failures),
    findings: roadFindings(best, features),
  };
}
