// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  SPOILERS,
  adviceStudy,
  adviceView,
  advisePose,
  boundStudy,
  coverageStudy,
  cramerRaoBound,
  describePose,
  heldOutPlots,
  heldOutTable,
  planPoses,
  planView,
  predictAccuracy,
  randomPoses,
  scanPatternView,
  setupFor,
  setupOf,
  simulateFeatures,
  spoil,
  spoiledStudy,
  summariseCoverage,
  summariseSpoiled,
  sweep,
  uncertaintyScene,
  uncertaintyView,
} = await load("studies/mod.ts");
