/** The verdict on an estimate, and the one call that leads to it. */
export {
  type AnyFeatures,
  calibrate,
  type CalibrateOptions,
  extractFeatures,
  type ExtractOptions,
  solveFeatures,
  type SolveOptions,
} from "./calibrate.ts";
export { assess, type Result, type Verdict } from "./result.ts";
export { formatPoseError, formatResult } from "./summary.ts";
export { cramerRaoBound } from "./bound.ts";
