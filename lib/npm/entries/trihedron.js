// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  TRIHEDRON_STEPS,
  controlPoints,
  cornerPose,
  extractTrihedronFeatures,
  matchCorners,
  runsPlot,
  simulateTrihedronRecording,
  solveHu,
  solveTrihedron,
  solveTrihedronBest,
  solveTrihedronPaper,
  squaredLegs,
  trihedronCornerView,
  trihedronDiagram,
  trihedronImageView,
  trihedronMethod,
  trihedronPlacementScene,
  trihedronPlacementStudy,
  trihedronRootStudy,
  trihedronScanPlots,
  trihedronTable,
  trihedronValidationPlot,
  validationError,
} = await load("studies/trihedron/mod.ts");
