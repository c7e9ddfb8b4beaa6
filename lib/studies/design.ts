/** What a method provides in order to be simulated, planned for and compared with its paper. */
import type { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import type { Camera } from "../geometry/camera.ts";
import { rotationFromVector } from "../geometry/rotation.ts";
import { type CameraFromLidar, compose, perturb, type Transform } from "../geometry/transform.ts";
import type { MethodFeatures } from "../methods/method.ts";
import type { Simulation } from "../simulation/rig.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";
import type { PosedBoard } from "../targets/chessboard/sighting.ts";
import type { PaperRow, StudyPool } from "./paper_table.ts";

/** What recorded frames show of the target and of the noise. */
export interface Measured {
  readonly distances: readonly number[];
  readonly boards: readonly PosedBoard[];
  readonly rangeNoises: readonly number[];
  readonly target?: Setup["target"];
  /** The infrared camera, if the method has one. */
  readonly dummyCamera?: Camera;
}

/** How the target of a method is placed and simulated. */
export interface Design<F extends MethodFeatures = MethodFeatures> {
  /** A usual rig and target. */
  readonly setup: Setup;
  /** How many poses make a usual recording. */
  readonly usualPoses: number;
  /** A pose that a person could reach, or nothing if a sensor would not see this draw. */
  draw(setup: Setup, random: Random): TargetPose | undefined;
  /** Features with the setup's noise, without rendering an image. */
  features(poses: readonly TargetPose[], setup: Setup, random: Random): F;
  /** The Cramér-Rao bound of such features. */
  bound(features: F, setup: Setup): number[][];
  measure(features: F, cameraFromLidar: CameraFromLidar): Measured;
  /** A pose as an instruction to a person. */
  describePose(setup: Setup, pose: TargetPose): string;
}

/** The studies of one kind of method. */
export interface MethodStudies {
  readonly kind: string;
  /** Absent for a method without a target. */
  readonly design?: Design;
  /** The scene of the example in `data`. */
  example?(): Simulation;
  /** A random rig, ray-cast. Without variety the target hardly moves; nothing, if there is none. */
  randomRig?(random: Random, isVaried: boolean): Simulation | undefined;
  /** The paper's simulated experiments at full size, beside its own figures. */
  paperRows?(pool: StudyPool): Promise<PaperRow[]>;
}

/** How far a random rig is from the usual one, in radians and metres on each axis. */
const MOUNTING_SPREAD = 0.03;
/** How far a target moves between frames that lack variety, likewise. */
const JITTER = 0.01;

/** A random mounting near the setup's, and poses of its target. A third of the LiDARs hang upside down. */
export function drawRig(
  usual: Setup,
  { random, isVaried, canHang = true }: { random: Random; isVaried: boolean; canHang?: boolean },
  posesFor: (setup: Setup) => TargetPose[],
): { cameraFromLidar: CameraFromLidar; poses: TargetPose[]; seed: number } {
  const seed = random.integer(1e9);
  const noise = (sigma: number): number[] => indices(6).map(() => random.normal(sigma));
  const over: Transform<"lidar", "lidar"> = {
    rotation: rotationFromVector([seed % 3 === 0 && canHang ? Math.PI : 0, 0, 0]),
    translation: [0, 0, 0],
  };
  const cameraFromLidar = perturb(compose(usual.cameraFromLidar, over), noise(MOUNTING_SPREAD));
  const drawn = posesFor({ ...usual, cameraFromLidar });
  const poses = isVaried ? drawn : drawn.map(() => perturb(drawn[0], noise(JITTER)));
  return { cameraFromLidar, poses, seed };
}
