/** How a board is placed, simulated and planned for, with a 3D LiDAR and with a 2D one. */
import { minBy } from "../../estimation/statistics.ts";
import { norm } from "../../geometry/vector.ts";
import type { BoardFeatures } from "../../methods/board/extract.ts";
import { planarBoardModel } from "../../methods/board/planar/best.ts";
import type { PlanarBoardFeatures } from "../../methods/board/planar/extract.ts";
import { type CameraBoard, outlineSize } from "../../targets/chessboard/camera_board.ts";
import { type Design, drawRig, type Measured, type MethodStudies } from "../design.ts";
import { boundOfTarget, trueNoise } from "../information.ts";
import { heldTargetWords } from "../pose_words.ts";
import { boardBound } from "./bound.ts";
import {
  BOARD_SETUP,
  drawBoardPose,
  PLANAR_BOARD_SETUP,
  simulateBoardFeatures,
  simulatePlanarBoardFeatures,
} from "./features.ts";
import { simulateBoardRecording, variedBoardPoses } from "./scene.ts";
import { boardPaperRows } from "./table.ts";

function measureBoards(boards: readonly CameraBoard[], rangeNoises: readonly number[]): Measured {
  const whole = minBy(boards, ({ corners }) => -corners.points.length)!;
  return {
    boards,
    rangeNoises,
    distances: boards.map(({ cameraFromBoard }) => norm(cameraFromBoard.translation)),
    target: { innerCorners: whole.pattern.size, boardSize: outlineSize(whole) },
  };
}

const spatial: Design<BoardFeatures> = {
  setup: BOARD_SETUP,
  usualPoses: 6,
  draw: drawBoardPose,
  features: simulateBoardFeatures,
  bound: boardBound,
  measure: ({ frames }) =>
    measureBoards(
      frames.map(({ seen }) => seen),
      frames.map(({ candidates }) => candidates[0].surface.rangeNoise),
    ),
  describePose: (setup, pose) => heldTargetWords(setup, pose, { name: "board" }),
};

const planar: Design<PlanarBoardFeatures> = {
  ...spatial,
  setup: PLANAR_BOARD_SETUP,
  usualPoses: 15,
  features: simulatePlanarBoardFeatures,
  bound(features, setup): number[][] {
    const pairs = features.frames.map(({ index, seen, candidates }) => ({
      index,
      seen,
      scanned: trueNoise(candidates.at(-1)!, setup),
    }));
    return boundOfTarget(
      planarBoardModel({ pairs, rough: setup.cameraFromLidar }, features),
      setup,
    );
  },
  measure: ({ frames }) =>
    measureBoards(
      frames.map(({ seen }) => seen),
      frames.map(({ candidates }) => candidates[0].rangeNoise),
    ),
};

export const boardStudies: MethodStudies = {
  kind: "board",
  design: spatial,
  example: () => simulateBoardRecording({ poses: 5 }),
  randomRig: (random, isVaried) =>
    simulateBoardRecording(
      drawRig(BOARD_SETUP, { random, isVaried }, () => variedBoardPoses(5, random)),
    ),
  paperRows: boardPaperRows,
};

export const planarBoardStudies: MethodStudies = { kind: "planar board", design: planar };
