// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  TRIHEDRON_STEPS,
  controlPoints,
  cornerPose,
  extractTrihedronFeatures,
  matchCorners,
  simulateTrihedronRecording,
  solveHu,
  solveTrihedron,
  solveTrihedronBest,
  solveTrihedronPaper,
  squaredLegs,
  trihedronCornerView,
  trihedronImageView,
  trihedronMethod,
  trihedronPlacementStudy,
  trihedronRootStudy,
  trihedronScanPlots,
  trihedronTable,
  trihedronValidationPlot,
  validationError,
} = await load("studies/trihedron/mod.ts");
