/** The verdict on an estimate, and the one call that leads to it. */
export { calibrate, type CalibrateOptions } from "./calibrate.ts";
export { assess, type Result, type Verdict } from "./result.ts";
export { formatPoseError, formatResult } from "./summary.ts";
