/** How a board is placed, simulated and planned for, with a 3D LiDAR and with a 2D one. */
import { minBy } from "../../estimation/statistics.ts";
import type { Rig } from "../../fitting/rig.ts";
import { compose, identity } from "../../geometry/transform.ts";
import { norm } from "../../geometry/vector.ts";
import type { BoardFeatures } from "../../methods/board/extract.ts";
import { planarBoardRig } from "../../methods/board/planar/best.ts";
import type { PlanarBoardFeatures } from "../../methods/board/planar/extract.ts";
import { spinningLidar } from "../../simulation/lidar.ts";
import { type CameraBoard, outlineSize } from "../../targets/chessboard/camera_board.ts";
import { type Design, type Measured, type MethodStudies, recordRandomRig } from "../design.ts";
import { heldTargetWords } from "../pose_words.ts";
import {
  BOARD_SETUP,
  drawBoardPose,
  PLANAR_BOARD_SETUP,
  simulateBoardFeatures,
  simulatedBoardRig,
  simulatePlanarBoardFeatures,
} from "./features.ts";
import { simulateBoardRecording, variedBoardPoses } from "./scene.ts";
import { boardPaperRows } from "./table.ts";

/** The sag of a board that is badly bent, in metres. */
const BADLY_BENT = 0.008;

function measureBoards(boards: readonly CameraBoard[], rangeNoises: readonly number[]): Measured {
  const whole = minBy(boards, ({ corners }) => -corners.points.length)!;
  return {
    boards,
    rangeNoises,
    poses: boards.map(({ cameraFromBoard }) =>
      compose(cameraFromBoard, identity<"board", "target">())
    ),
    distances: boards.map(({ cameraFromBoard }) => norm(cameraFromBoard.translation)),
    target: { innerCorners: whole.pattern.size, boardSize: outlineSize(whole) },
  };
}

const spatial: Design<BoardFeatures> = {
  setup: BOARD_SETUP,
  usualPoses: 6,
  draw: drawBoardPose,
  features: simulateBoardFeatures,
  rig: simulatedBoardRig,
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
  rig(features, rough): Rig {
    const pairs = features.frames.map(({ index, seen, candidates }) => ({
      index,
      seen,
      scanned: candidates.at(-1)!,
    }));
    return planarBoardRig({ pairs, rough }, features);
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
  randomRig: (random, mistake) =>
    recordRandomRig({ ...BOARD_SETUP, lidar: spinningLidar() }, { random, mistake }, {
      posesFor: () => variedBoardPoses(5, random),
      record: ({ camera, lidar, cameraFromLidar, poses, seed, flaws }) =>
        simulateBoardRecording({
          camera,
          lidar,
          cameraFromLidar,
          poses,
          seed,
          sag: mistake === "a bent board" ? BADLY_BENT : flaws?.sag,
        }),
    }),
  paperRows: boardPaperRows,
};

export const planarBoardStudies: MethodStudies = { kind: "planar board", design: planar };
