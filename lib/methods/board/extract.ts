/** From a recording's raw images and scans to the board's features in each frame. */
import { forEachFrame, offload, plainOptions } from "../../recording/each_frame.ts";
import type { Features } from "../../recording/estimate.ts";
import {
  chosenFrames,
  cloudSource,
  type FrameFailure,
  type FrameOptions,
  imageSource,
  type Recording,
} from "../../recording/recording.ts";
import {
  type BoardTarget,
  type CameraBoard,
  outlineBoards,
  sightBoard,
} from "../../targets/chessboard/camera_board.ts";
import { chessboardTarget } from "../../targets/chessboard/mod.ts";
import {
  type Lens,
  type LensOptions,
  sightChessboards,
  squareSizeOf,
} from "../../targets/chessboard/sighting.ts";
import { toGray } from "../../vision/image.ts";
import { doubtIntrinsics } from "../../vision/intrinsics.ts";
import { findLidarBoards, type LidarBoard, type LidarBoardOptions } from "./lidar_board.ts";

export interface BoardFrame {
  readonly index: number;
  readonly seen: CameraBoard;
  /** Which of these is the board is settled by all frames together. */
  readonly candidates: readonly LidarBoard[];
}

export interface BoardSetting extends Lens {
  readonly target: BoardTarget;
}

export interface BoardFeatures extends Features<BoardFrame>, BoardSetting {
  readonly kind?: "board";
}

export interface BoardExtractOptions extends FrameOptions, LensOptions, LidarBoardOptions {}

/** Finds the board in every image and settles its outline, after calibrating the camera if need be. */
export async function sightBoards(
  recording: Recording,
  options: FrameOptions & LensOptions,
): Promise<BoardSetting & { boards: Map<number, CameraBoard>; failures: FrameFailure[] }> {
  const { frames, target: { innerCorners, boardSize } } = recording;
  const chosen = chosenFrames(recording, options);
  const target = { squareSize: squareSizeOf(recording), innerCorners, boardSize };
  const { camera, terms }: Lens = recording.camera && !options.refineIntrinsics
    ? { camera: recording.camera, terms: [] }
    : await sightChessboards(chosen, {
      camera: recording.camera,
      squareSize: target.squareSize,
      source: (index) => frames[index].image,
      find: (image) => [chessboardTarget.detect(image, { target })],
    }, options);
  const { found, failures } = await forEachFrame(chosen, {
    task: "Finding the board in images",
    source: (index) => imageSource(frames[index].image, camera),
    extract: (image) => offload(options, sightBoard, toGray(image), camera, target),
  }, options);
  const boards = outlineBoards([...found.values()], target);
  const doubt = terms.length > 0 ? undefined : doubtIntrinsics(camera, boards);
  return {
    camera,
    terms,
    doubt,
    target,
    failures,
    boards: new Map([...found.keys()].map((index, k) => [index, boards[k]])),
  };
}

/** Finds the board in every image, then looks for it in every cloud. */
export async function extractBoardFeatures(
  recording: Recording,
  options: BoardExtractOptions = {},
): Promise<BoardFeatures> {
  const { boards, failures, ...setting } = await sightBoards(recording, options);
  const clouds = await forEachFrame([...boards.keys()], {
    task: "Finding the board in clouds",
    source: (index) => cloudSource(recording, index),
    extract: async (cloud, index): Promise<BoardFrame> => ({
      index,
      seen: boards.get(index)!,
      candidates: await offload(
        options,
        findLidarBoards,
        cloud,
        boards.get(index)!,
        plainOptions(options),
      ),
    }),
  }, options);
  return {
    kind: "board",
    ...setting,
    initial: recording.initial,
    frames: [...clouds.found.values()],
    failures: [...failures, ...clouds.failures],
  };
}
