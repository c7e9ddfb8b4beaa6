/** From a recording's raw images and scans to the board's features in each frame. */
import { InputError } from "../../errors.ts";
import type { Camera } from "../../geometry/camera.ts";
import {
  chosenFrames,
  cloudSource,
  forEachFrame,
  type FrameFailure,
  type FrameOptions,
  imageSource,
  type InitialGuess,
  type Recording,
} from "../recording.ts";
import { type BoardTarget, type CameraBoard, outlineBoards, sightBoard } from "./camera_board.ts";
import { findLidarBoards, type LidarBoard, type LidarBoardOptions } from "./lidar_board.ts";

export interface BoardFrame {
  readonly index: number;
  readonly seen: CameraBoard;
  /** Which of these is the board is settled by all frames together. */
  readonly candidates: readonly LidarBoard[];
}

/** All that the solvers need. It is plain data, so it can be kept and solved again. */
export interface BoardFeatures {
  readonly camera: Camera;
  readonly target: BoardTarget;
  readonly initial?: InitialGuess;
  readonly frames: readonly BoardFrame[];
  readonly failures: readonly FrameFailure[];
}

export interface BoardExtractOptions extends FrameOptions, LidarBoardOptions {}

/** Finds the board in every image, settles its outline, then looks for it in every scan. */
export async function extractBoardFeatures(
  recording: Recording,
  options: BoardExtractOptions = {},
): Promise<BoardFeatures> {
  const { name, camera, initial, frames, target: { squareSize, innerCorners, boardSize } } =
    recording;
  if (!camera) throw new InputError(name, "the board method needs the intrinsics in camera");
  if (!squareSize) throw new InputError(name, "the board method needs target.squareSize");
  const target = { squareSize, innerCorners, boardSize }, chosen = chosenFrames(recording, options);

  const images = await forEachFrame(chosen, {
    task: "Finding the board in images",
    source: (index) => imageSource(frames[index].image, camera),
    extract: (image) => sightBoard(image, camera, target),
  }, options);
  const sighted = [...images.found.keys()],
    boards = outlineBoards([...images.found.values()], target);
  const clouds = await forEachFrame(sighted, {
    task: "Finding the board in clouds",
    source: (index) => cloudSource(recording, index),
    extract(cloud, index): BoardFrame {
      const seen = boards[sighted.indexOf(index)];
      return { index, seen, candidates: findLidarBoards(cloud, seen, options) };
    },
  }, options);
  const failures = [...images.failures, ...clouds.failures];
  return { camera, target, initial, frames: [...clouds.found.values()], failures };
}
