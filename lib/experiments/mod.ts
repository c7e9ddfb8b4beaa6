/** The papers' Monte Carlo studies. */
export {
  boardParallelStudy,
  boardPoseCountStudy,
  boardScaleStudy,
  boardStereoStudy,
  type BoardStudyOptions,
  type BoardTiltOptions,
  boardTiltStudy,
} from "./board.ts";
export { medians, type Sample, type StudyOptions } from "./study.ts";
