/** The verdict on an estimate, and the one call that leads to it. */
export {
  type AnyFeatures,
  calibrate,
  type CalibrateOptions,
  extractFeatures,
  type ExtractOptions,
  solveFeatures,
  type SolveOptions,
} from "../calibrate.ts";
export { assess, type Result, type Verdict } from "./result.ts";
export { formatPoseError, formatResult } from "./summary.ts";
export { cramerRaoBound } from "../studies/bound.ts";
export {
  type Advice,
  advisePose,
  type PlanOptions,
  planPoses,
  predictAccuracy,
  type Prediction,
} from "../studies/advice.ts";
export { type HeldOut, type HeldOutFrame, holdOut } from "./held_out.ts";
export { describePose } from "../studies/pose_words.ts";
export { projectionSigma } from "./projection.ts";
export { setupOf } from "../studies/recorded_setup.ts";
