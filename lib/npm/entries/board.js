// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  boardCandidatesView,
  boardCorrespondences,
  boardEdgesPlot,
  boardImageView,
  boardMethod,
  boardParallelStudy,
  boardPatternPlot,
  boardPose,
  boardPoseCountStudy,
  boardPosesView,
  boardResidualPlots,
  boardScaleStudy,
  boardStereoStudy,
  boardTiltStudy,
  extractBoardFeatures,
  extractPlanarBoardFeatures,
  findCameraBoard,
  findLidarBoards,
  matchBoards,
  matchPlanarBoards,
  planarBoardMethod,
  simulateBoardRecording,
  solveBoard,
  solveBoardBest,
  solveBoardPaper,
  solvePlanarBoard,
} = await load("studies/board/mod.ts");
