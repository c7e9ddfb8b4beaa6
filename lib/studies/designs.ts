/** Any target method's usual setup, random poses, and features without rendering. */
import type { Random } from "../estimation/random.ts";
import type { Vec3 } from "../geometry/vector.ts";
import { type AnyFeatures, methods } from "../methods/registry.ts";
import { drawPoses, type Setup, type TargetKind, type TargetPose } from "../simulation/setup.ts";
import { designOf } from "./registry.ts";

/** The target's faces as polygons in its own frame. */
export function targetOutline({ kind, target }: Setup): Vec3[][] {
  return methods.get(kind).target!.outline(target);
}

/** A usual rig and target for a method, with any changes. */
export function setupFor(kind: TargetKind, changes: Partial<Setup> = {}): Setup {
  return { ...designOf(kind).setup, ...changes };
}

/** Poses that a person could reach and that both sensors see. */
export function randomPoses(setup: Setup, count: number, random: Random): TargetPose[] {
  return drawPoses(count, () => designOf(setup.kind).draw(setup, random));
}

/**
 * Features with the setup's noise. Images are not rendered, so thousands of trials take seconds.
 *
 * ```ts
 * import { poseError, Random, solveFeatures } from "boresight";
 * import { randomPoses, setupFor, simulateFeatures } from "boresight/studies";
 *
 * const setup = setupFor("board");
 * const random = new Random(1);
 * const result = solveFeatures(simulateFeatures(setup, randomPoses(setup, 6, random), random));
 * console.log(poseError(result.cameraFromLidar, setup.cameraFromLidar));
 * ```
 */
export function simulateFeatures(
  setup: Setup,
  poses: readonly TargetPose[],
  random: Random,
): Exclude<AnyFeatures, { kind: "road" }> {
  const { kind } = setup;
  return { ...designOf(kind).features(poses, setup, random), kind } as Exclude<
    AnyFeatures,
    { kind: "road" }
  >;
}

/** A pose of the target as an instruction to a person. Directions are as the image shows them. */
export function describePose(setup: Setup, pose: TargetPose): string {
  return designOf(setup.kind).describePose(setup, pose);
}
