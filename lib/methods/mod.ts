/** The calibration methods, and what they take and give. */
export * from "./board/mod.ts";
export {
  type Estimate,
  type Finding,
  type FrameReport,
  type Level,
  NoResultError,
  type Variant,
} from "../recording/estimate.ts";
export {
  type Calibration,
  colorCloud,
  projectCloud,
  type ProjectedPoint,
} from "../recording/fusion.ts";
export {
  type Frame,
  type FrameFailure,
  type FrameOptions,
  type InitialGuess,
  inMemory,
  loadFrame,
  type Method,
  type Pool,
  type Progress,
  type Recording,
  type ScanPixelPair,
  type Source,
  type Target,
} from "../recording/recording.ts";
export * from "./road/mod.ts";
export * from "./pyramid/mod.ts";
export * from "./stripe/mod.ts";
export * from "./trihedron/mod.ts";
