/** The trihedron method from features to an estimate. */
import { StageError } from "../../errors.ts";
import { type CameraFromLidar, compose, meanPose } from "../../geometry/transform.ts";
import { present } from "../../fitting/diagnosis.ts";
import {
  chooseFrames,
  type Estimate,
  type Finding,
  NoResultError,
  type SolveOptions,
} from "../../recording/estimate.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import { remember } from "../remember.ts";
import { targetEstimate } from "../../fitting/target_estimate.ts";
import { solveTrihedronBest } from "./best.ts";
import type { TrihedronFeatures } from "./extract.ts";
import { controlPoints, squaredLegs } from "./hu.ts";
import { matchCorners, type TrihedronMatchOptions, type TrihedronPair } from "./match.ts";
import { solveTrihedronPaper } from "./paper.ts";

export interface TrihedronSolveOptions extends SolveOptions, TrihedronMatchOptions {}

function hasTrace({ dummy }: TrihedronPair): boolean {
  return dummy?.trace[0] !== undefined;
}

/** The paper solves each shot alone. Their mean is taken. */
function meanOfShots(pairs: readonly TrihedronPair[]): CameraFromLidar {
  const failures: FrameFailure[] = [];
  const poses = pairs.flatMap((pair) => {
    try {
      return [
        solveTrihedronPaper(pair, hasTrace(pair) ? "refined in 3D" : "line-fitted")
          .cameraFromLidar,
      ];
    } catch (error) {
      if (!(error instanceof StageError)) throw error;
      failures.push({ index: pair.index, stage: error.stage, reason: error.problem });
      return [];
    }
  });
  if (poses.length === 0) throw new NoResultError(failures);
  return meanPose(poses);
}

function checkTrace(
  pairs: readonly TrihedronPair[],
  { dummyFailures: [failure] }: TrihedronFeatures,
): Finding | undefined {
  if (pairs.some(hasTrace)) return undefined;
  const isImaginary = pairs.length === 1 &&
    Math.min(...squaredLegs(controlPoints(pairs[0].lines))) < 0;
  return {
    // One scan gives six numbers for six unknowns, so nothing is left to check it with.
    level: isImaginary ? "bad" : pairs.length < 3 ? "weak" : "good",
    reason:
      `${
        failure
          ? `The infrared image gave nothing (${failure.stage}: ${failure.reason}).`
          : "There is no infrared image."
      } ` +
      `${
        isImaginary ? "The closed form's roots are imaginary. " : ""
      }Without the beam's trace, the scan's tilt and height rest on its angles alone, ` +
      "which costs a single shot several times its accuracy. Shots from three or more places make up for much of that.",
  };
}

/** Labels the scan's lines, solves for the pose, and checks the fit. */
export function solveTrihedron(
  extracted: TrihedronFeatures,
  options: TrihedronSolveOptions = {},
): Estimate {
  const features = chooseFrames(extracted, options);
  const inputs = [options.frames, options.maxBaseline];
  const match = remember(
    extracted,
    { stage: "match", inputs },
    () => matchCorners(features, options),
  );
  const fit = remember(
    extracted,
    { stage: "best", inputs },
    () => solveTrihedronBest(match, features),
  );
  const kept = match.pairs.filter((_, k) => !fit.outliers.includes(k));
  const estimate = targetEstimate(fit, {
    method: "trihedron",
    features,
    match: { ...match, findings: present([...match.findings, checkTrace(kept, features)]) },
    paper: options.variant === "paper" ? meanOfShots(kept) : undefined,
    frames: match.pairs.map((pair) => {
      const { index, seen, dummy, lines } = pair;
      const failure = features.dummyFailures.find((one) => one.index === index);
      const trace = hasTrace(pair)
        ? `; ${dummy!.trace.map((own) => own?.points.length ?? 0).join(" + ")} points of the trace`
        : failure
        ? `; ${failure.stage}: ${failure.reason}`
        : "";
      return {
        index,
        boards: seen.walls,
        reason: `${
          lines.map(({ beams }) => beams.length).join(" + ")
        } returns on walls and floor${trace}`,
      };
    }),
  });
  return kept.some(({ dummy }) => dummy)
    ? {
      ...estimate,
      dummyCameraFromLidar: compose(fit.state.dummyFromCamera, estimate.cameraFromLidar),
    }
    : estimate;
}
