/** What a method provides in order to be simulated, planned for and compared with its paper. */
import type { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import type { Rig } from "../fitting/rig.ts";
import type { Camera } from "../geometry/camera.ts";
import { rotationFromVector } from "../geometry/rotation.ts";
import { type CameraFromLidar, compose, perturb, type Transform } from "../geometry/transform.ts";
import type { MethodFeatures } from "../methods/method.ts";
import { withFlaws } from "../simulation/flaws.ts";
import type { Simulation } from "../simulation/rig.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";
import type { PosedBoard } from "../targets/chessboard/sighting.ts";
import type { PaperRow, StudyPool } from "./paper_table.ts";

/** What recorded frames show of the target and of the noise. */
export interface Measured {
  readonly distances: readonly number[];
  /** Where the target stood, in the frame that the simulator gives it. */
  readonly poses: readonly TargetPose[];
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
  /** Such features as the joint fit takes them, at the true pose. */
  rig(features: F, cameraFromLidar: CameraFromLidar): Rig;
  measure(features: F, cameraFromLidar: CameraFromLidar): Measured;
  /** A pose as an instruction to a person. */
  describePose(setup: Setup, pose: TargetPose): string;
}

/** The mistakes that are made while recording, so that no change to the files can show them. */
export const SCENE_MISTAKES = ["too little variety", "a bent board"] as const;
export type SceneMistake = typeof SCENE_MISTAKES[number];

/** The studies of one kind of method. */
export interface MethodStudies {
  readonly kind: string;
  /** Absent for a method without a target. */
  readonly design?: Design;
  /** The scene of the example in `data`. */
  example?(): Simulation;
  /** A random rig, ray-cast. Nothing if the method has no such mistake to make. */
  randomRig?(random: Random, mistake?: SceneMistake): Simulation | undefined;
  /** The paper's simulated experiments at full size, beside its own figures. */
  paperRows?(pool: StudyPool): Promise<PaperRow[]>;
}

/** How far a random rig is from the usual one, in radians and metres on each axis. */
const MOUNTING_SPREAD = 0.03;
/** How far a target moves between frames that lack variety, likewise. */
const JITTER = 0.01;

/**
 * A recording by flawed sensors on a random mounting near the setup's. It declares their intrinsics
 * with an honest `sigma`. A third of the LiDARs hang upside down.
 */
export function recordRandomRig(
  usual: Setup,
  { random, mistake, canHang = true }: {
    random: Random;
    mistake?: SceneMistake;
    canHang?: boolean;
  },
  { posesFor, record }: {
    posesFor(setup: Setup): TargetPose[];
    record(options: Setup & { poses: TargetPose[]; seed: number }): Simulation;
  },
): Simulation {
  const seed = random.integer(1e9);
  const noise = (sigma: number): number[] => indices(6).map(() => random.normal(sigma));
  const over: Transform<"lidar", "lidar"> = {
    rotation: rotationFromVector([seed % 3 === 0 && canHang ? Math.PI : 0, 0, 0]),
    translation: [0, 0, 0],
  };
  const cameraFromLidar = perturb(compose(usual.cameraFromLidar, over), noise(MOUNTING_SPREAD));
  const setup = withFlaws({ ...usual, cameraFromLidar }, random);
  const drawn = posesFor(setup);
  const poses = mistake === "too little variety"
    ? drawn.map(() => perturb(drawn[0], noise(JITTER)))
    : drawn;
  const { camera, dummy, flaws } = setup;
  const { recording, truth } = record({
    ...setup,
    camera: flaws!.camera!,
    dummy: dummy && { ...dummy, camera: flaws!.dummyCamera! },
    poses,
    seed,
  });
  return { recording: { ...recording, camera, dummyCamera: dummy?.camera }, truth };
}
