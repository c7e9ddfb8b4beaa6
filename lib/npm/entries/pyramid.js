// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  extractPyramidFeatures,
  findLidarPyramids,
  matchPyramids,
  meanReprojectionError,
  planesView,
  pointToPlaneRms,
  pyramidCloudView,
  pyramidDiagram,
  pyramidFlatnessScene,
  pyramidFlatnessStudy,
  pyramidFrameStudy,
  pyramidImageView,
  pyramidIncrementStudy,
  pyramidMethod,
  pyramidNoiseStudy,
  pyramidResidualPlots,
  rangeImageView,
  simulatePyramidRecording,
  solvePyramid,
  solvePyramidBest,
  solvePyramidPaper,
  withTableBelow,
} = await load("studies/pyramid/mod.ts");
