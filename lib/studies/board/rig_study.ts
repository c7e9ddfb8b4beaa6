/** Whether a rig's stated uncertainties hold, and what solving it at once gains over pair by pair. */
import { solveFeatures } from "../../calibrate.ts";
import { orUndefined } from "../../errors.ts";
import { mahalanobisSquared } from "../../estimation/covariance.ts";
import type { Random } from "../../estimation/random.ts";
import { mean, rms } from "../../estimation/statistics.ts";
import {
  compose,
  identity,
  invert,
  poseDelta,
  type PoseError,
  poseError,
} from "../../geometry/transform.ts";
import type { BoardFeatures } from "../../methods/board/extract.ts";
import { findLidarBoards } from "../../methods/board/lidar_board.ts";
import {
  type RigCameraFeatures,
  type RigFeatures,
  rigFeatures,
} from "../../methods/board/rig/extract.ts";
import { formatPoseError } from "../../quality/summary.ts";
import { type PairPose, type SensorPose, unframed } from "../../recording/sensors.ts";
import { bentSheet, withFlaws } from "../../simulation/flaws.ts";
import { isInView, scanTarget } from "../../simulation/setup.ts";
import { rectangleCorners } from "../../targets/target_type.ts";
import { REGION_95 } from "../coverage.ts";
import { runStudy, type StudyOptions } from "../study.ts";
import { BOARD_SETUP, boardOf, simulateCameraBoard } from "./features.ts";
import { boardsAround, type RigDesign, surroundRig, truePose } from "./rig_scene.ts";
import { boardShape } from "./scene.ts";

/** Four cameras at right angles, which share no view. */
export const FOUR_WAYS: RigDesign = surroundRig({
  front: 0,
  left: Math.PI / 2,
  rear: Math.PI,
  right: -Math.PI / 2,
});

/** A rig's features without rendering, from sensors that are as flawed as real ones. */
export function simulateRigFeatures(
  rig: RigDesign,
  posesPerCamera: number,
  random: Random,
): RigFeatures {
  const boards = boardsAround(rig, posesPerCamera, random);
  const { flaws } = withFlaws(BOARD_SETUP, random);
  const target = boardOf(BOARD_SETUP);
  const shapes = bentSheet(boardShape(identity(), target), flaws?.sag);
  const lidars = Object.values(rig.lidars).map(({ lidar, worldFromLidar }) => ({
    lidar: withFlaws({ ...BOARD_SETUP, lidar: { ...lidar, intensityScale: 0 } }, random).lidar,
    worldFromLidar,
  }));
  const cameras = Object.entries(rig.cameras).map(
    ([name, { camera, worldFromCamera }]): RigCameraFeatures => {
      const own = withFlaws({ ...BOARD_SETUP, camera }, random);
      const setup = { ...own, flaws: { ...flaws, camera: own.flaws?.camera } };
      const sightings = boards.flatMap((worldFromBoard, index) => {
        const pose = compose(invert(worldFromCamera), worldFromBoard);
        return isInView(camera, pose, rectangleCorners(target.boardSize))
          ? [{ index, pose, seen: simulateCameraBoard(pose, setup, random) }]
          : [];
      });
      const lens = { camera: setup.camera, terms: [] };
      const withLidars = lidars.map(({ lidar, worldFromLidar }): BoardFeatures => {
        const scanning = {
          ...setup,
          lidar,
          cameraFromLidar: compose(invert(worldFromCamera), worldFromLidar),
        };
        const frames = sightings.flatMap(({ index, pose, seen }) => {
          const candidates = orUndefined(() =>
            findLidarBoards(scanTarget(scanning, { shapes, pose }, random), seen)
          );
          return candidates ? [{ index, seen, candidates }] : [];
        });
        return { kind: "board", ...lens, target, frames, failures: [] };
      });
      return { name, lens, sightings, withLidars, failures: [] };
    },
  );
  return rigFeatures(cameras, Object.keys(rig.lidars));
}

export interface RigTrial {
  /** Which kinds of sensor the pose is between. */
  readonly between: string;
  readonly error: PoseError;
  readonly isCovered: boolean;
  /** The error when each camera is calibrated alone against each LiDAR, and poses are chained through the first. */
  readonly pairwise?: PoseError;
}

/** One row for every two sensors in every trial. */
export function rigStudy(
  options: StudyOptions & {
    readonly rig?: RigDesign;
    readonly posesPerCamera?: number;
    /** Also solve pair by pair, which takes most of the time. Default true. */
    readonly pairwise?: boolean;
  } = {},
): Promise<RigTrial[]> {
  const { rig = FOUR_WAYS, posesPerCamera = 4, pairwise = true } = options;
  return runStudy("Rigs", (random) => {
    const features = simulateRigFeatures(rig, posesPerCamera, random);
    const alone = Object.fromEntries(
      (pairwise ? features.cameras : []).map(({ name, withLidars }) => [
        name,
        Object.fromEntries(
          withLidars.map((
            own,
            k,
          ) => [features.lidars[k], unframed(solveFeatures(own!).cameraFromLidar)]),
        ),
      ]),
    );
    const ofFirstCamera = alone[features.cameras[0].name];
    const chained = ({ to, from }: PairPose): SensorPose =>
      to.kind === "lidar"
        ? compose(invert(ofFirstCamera[to.name]), ofFirstCamera[from.name])
        : from.kind === "lidar"
        ? alone[to.name][from.name]
        : compose(alone[to.name][features.lidars[0]], invert(alone[from.name][features.lidars[0]]));
    return solveFeatures(features).pairs!.map((pair) => {
      const truth = truePose(rig, pair);
      return {
        between: `${pair.to.kind} and ${pair.from.kind}`,
        error: poseError(pair.pose, truth),
        isCovered: mahalanobisSquared(pair.covariance, poseDelta(pair.pose, truth)) < REGION_95,
        ...pairwise && { pairwise: poseError(chained(pair), truth) },
      };
    });
  }, options);
}

export function summariseRigs(trials: readonly RigTrial[]): Record<string, string | number>[] {
  return [...Map.groupBy(trials, ({ between }) => between), ["all", trials] as const].map(
    ([between, all]) => {
      const size = (of: "error" | "pairwise"): string =>
        formatPoseError({
          rotation: rms(all.map((one) => one[of]!.rotation)),
          translation: rms(all.map((one) => one[of]!.translation)),
        });
      return {
        between,
        poses: all.length,
        "in the 95 % region (%)": 100 * mean(all.map(({ isCovered }) => +isCovered)),
        "RMS, joint": size("error"),
        ...all.every(({ pairwise }) => pairwise) && { "RMS, pair by pair": size("pairwise") },
      };
    },
  );
}
