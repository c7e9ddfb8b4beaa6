/** The road method: its stages in order. */
import type { Estimate, Fit, Solution, VariantOptions } from "../../recording/estimate.ts";
import { remember } from "../../recording/remember.ts";
import { solveWith } from "../driver.ts";
import { builtIn, type Method, type StageOptions } from "../method.ts";
import { type BestOptions, solveFromPeaks } from "./best.ts";
import {
  describeRoadFrame,
  extractRoadFeatures,
  type RoadExtractOptions,
  type RoadFeatures,
} from "./extract.ts";
import { describeRoadFit } from "./findings.ts";
import { roadRefit } from "./held_out.ts";
import { matchRoad, type RoadMatch, settingOf } from "./match.ts";
import { type PaperOptions, rotationFromLines, solveRoadPaper } from "./paper.ts";
import { peaksUnder } from "./peaks.ts";
import { guessedPose, translationGuess } from "./prior.ts";

export interface RoadSolveOptions extends VariantOptions, StageOptions, BestOptions, PaperOptions {}

export const roadMethod: Method<RoadFeatures, RoadMatch, RoadExtractOptions & RoadSolveOptions> =
  builtIn({
    name: "road",
    lidar: "3D",
    options: {
      extract: ["groundThreshold", "lidarOrigin", "scanPattern"],
      paper: ["gamma", "depthThreshold", "gradientThreshold"],
      best: ["speed", "spinRate", "motionCompensated", "exposureDelay"],
    },
    workerStages: [describeRoadFrame],
    extract: extractRoadFeatures,
    match: matchRoad,
    paper(match, features, options): Solution {
      const inputs = [
        settingOf(features),
        options.gamma,
        options.depthThreshold,
        options.gradientThreshold,
      ];
      return remember(match, { stage: "paper", inputs }, () => {
        const rotation = rotationFromLines(match, features, options);
        return solveRoadPaper(features, guessedPose(translationGuess(features), rotation), options);
      });
    },
    best(match, all, options): Fit {
      const features = { ...all, frames: match.pairs };
      const { peaks, lines } = peaksUnder(features, match, options);
      return describeRoadFit(solveFromPeaks(features, peaks, options), {
        lines,
        features,
        options,
      });
    },
    residualUnit: "px",
    refit: roadRefit,
  });

/**
 * Finds the rotation from lane lines, aligns the edges, and checks that the match is no accident.
 *
 * ```ts
 * import { assess, exampleFolder, formatResult, openRecording } from "boresight";
 * import { extractRoadFeatures, solveRoad } from "boresight/road";
 *
 * const features = await extractRoadFeatures(await openRecording(exampleFolder("road")));
 * console.log(formatResult(assess(solveRoad(features, { spinRate: -10 }))));
 * ```
 */
export function solveRoad(features: RoadFeatures, options: RoadSolveOptions = {}): Estimate {
  return solveWith(roadMethod, features, options);
}
