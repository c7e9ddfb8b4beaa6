/** The board method from features to an estimate. */
import { widen } from "../../estimation/covariance.ts";
import { poseDelta } from "../../geometry/transform.ts";
import { allowForFlaws } from "../../fitting/diagnosis.ts";
import {
  chooseFrames,
  type Estimate,
  reportFrames,
  type SolveOptions,
} from "../../recording/estimate.ts";
import { remember } from "../remember.ts";
import { type BestOptions, solveBoardBest } from "./best.ts";
import type { BoardFeatures } from "./extract.ts";
import { boardFindings } from "./findings.ts";
import { matchBoards } from "./match.ts";
import { boardCorrespondences, solveBoardPaper } from "./paper.ts";

export interface BoardSolveOptions extends SolveOptions, BestOptions {}

/** Matches the boards across the sensors, solves for the pose, and checks the fit. */
export function solveBoard(extracted: BoardFeatures, options: BoardSolveOptions = {}): Estimate {
  const { variant = "best" } = options;
  const features = chooseFrames(extracted, options);
  const { camera } = features;
  const { frames, edges, pattern, sharedErrors } = options;
  const match = remember(
    extracted,
    { stage: "match", inputs: [frames] },
    () => matchBoards(features),
  );
  const best = remember(extracted, {
    stage: "best",
    inputs: [frames, edges, pattern, sharedErrors],
  }, () => solveBoardBest({ ...match, camera, terms: features.terms }, options));
  let { cameraFromLidar } = best;
  let covariance = allowForFlaws(best.covariance, best.freed);

  if (variant === "paper") {
    const pairs = best.used.map(({ pair }) => pair);
    ({ cameraFromLidar } = solveBoardPaper(boardCorrespondences({ ...match, pairs }), options));
    // The paper gives no uncertainty. Its error is that of `best` plus its distance from `best`.
    covariance = widen(covariance, poseDelta(best.cameraFromLidar, cameraFromLidar));
  }

  const used = best.used.map(({ pair: { index, seen, scanned }, boundaryMarks, patternMarks }) => ({
    index,
    reason: `${seen.corners.points.length} corners; ${scanned.points.count} returns, ` +
      `${boundaryMarks} on the boundary, ${patternMarks} between squares`,
  }));
  const outliers = best.outliers.map(({ index }) => ({
    index,
    stage: "solving",
    reason: "it disagrees with the other frames; the board may have moved between image and cloud",
  }));
  return {
    method: "board",
    variant,
    cameraFromLidar,
    camera: variant === "paper" ? camera : best.camera,
    lens: best.lens,
    covariance,
    frames: reportFrames(used, [...features.failures, ...match.failures, ...outliers]),
    findings: [...boardFindings(best, features), ...match.findings],
  };
}
