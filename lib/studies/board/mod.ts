/** The board method: its stages, its simulated scene, its figures and its paper's experiments. */
export * from "../../methods/board/mod.ts";
export {
  boardParallelStudy,
  boardPoseCountStudy,
  boardScaleStudy,
  boardStereoStudy,
  type BoardStudyOptions,
  type BoardTiltOptions,
  boardTiltStudy,
} from "./experiments.ts";
export {
  boardCandidatesView,
  boardEdgesPlot,
  boardImageView,
  boardPatternPlot,
  boardPosesView,
  boardResidualPlots,
} from "./figures.ts";
export { boardPose, type BoardSceneOptions, simulateBoardRecording } from "./scene.ts";
