/** The pyramid method from features to an estimate. */
import { chooseFrames, type Estimate, type SolveOptions } from "../../recording/estimate.ts";
import { remember } from "../remember.ts";
import { targetEstimate } from "../../fitting/target_estimate.ts";
import { solvePyramidBest } from "./best.ts";
import type { PyramidFeatures } from "./extract.ts";
import { matchPyramids } from "./match.ts";
import { solvePyramidPaper } from "./paper.ts";

/** Matches the faces across the sensors, solves for the pose, and checks the fit. */
export function solvePyramid(extracted: PyramidFeatures, options: SolveOptions = {}): Estimate {
  const features = chooseFrames(extracted, options);
  const inputs = [options.frames];
  const match = remember(extracted, { stage: "match", inputs }, () => matchPyramids(features));
  const fit = remember(
    extracted,
    { stage: "best", inputs },
    () => solvePyramidBest(match, features),
  );
  const kept = match.pairs.filter((_, k) => !fit.outliers.includes(k));
  return targetEstimate(fit, {
    method: "pyramid",
    features,
    match,
    paper: options.variant === "paper" ? solvePyramidPaper(kept).cameraFromLidar : undefined,
    frames: match.pairs.map(({ index, seen, scanned }) => ({
      index,
      boards: seen.faces,
      reason: `${seen.faces.map(({ corners }) => corners.points.length).join(" + ")} corners; ${
        scanned.map(({ points }) => points.count).join(" + ")
      } returns`,
    })),
  });
}
