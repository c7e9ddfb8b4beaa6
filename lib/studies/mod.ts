/** The papers' Monte Carlo studies. */
export {
  boardParallelStudy,
  boardPoseCountStudy,
  boardScaleStudy,
  boardStereoStudy,
  type BoardStudyOptions,
  type BoardTiltOptions,
  boardTiltStudy,
} from "./board/experiments.ts";
export { averages, type Sample, type StudyOptions } from "./study.ts";
export { coverageStudy, type CoverageTrial, summariseCoverage } from "./coverage.ts";
export {
  pyramidFlatnessStudy,
  pyramidFrameStudy,
  pyramidIncrementStudy,
  pyramidNoiseStudy,
} from "./pyramid/experiments.ts";
export {
  minimalInstance,
  stripeNoiseStudy,
  stripeSlantStudy,
  stripeStabilityStudy,
  stripeStereoStudy,
} from "./stripe/experiments.ts";
export {
  type PlacementRow,
  trihedronPlacementStudy,
  trihedronRootStudy,
} from "./trihedron/experiments.ts";
export { adviceStudy, boundStudy, type PlanAt } from "./planning.ts";
export {
  spoil,
  spoiledStudy,
  type SpoiledTrial,
  type Spoiler,
  SPOILERS,
  summariseSpoiled,
} from "./spoiled.ts";
