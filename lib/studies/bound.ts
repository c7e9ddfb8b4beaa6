/**
 * The Cramér-Rao bound of a simulated plan: the inverse of the Fisher information of `best`'s own
 * model, at the true pose and with the true noise. An edge that lies anywhere between two beams
 * counts as Gaussian with the same variance.
 */
import { StageError } from "../errors.ts";
import { Random } from "../estimation/random.ts";
import type { MethodFeatures } from "../methods/method.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";
import { simulateFeatures } from "./designs.ts";
import { designOf } from "./registry.ts";

/** The least covariance of (ω, δt) that an unbiased solver can have from some poses of the target. */
export function cramerRaoBound(
  setup: Setup,
  poses: readonly TargetPose[],
  random: Random = new Random(),
): number[][] {
  return boundOf(simulateFeatures(setup, poses, random), setup);
}

/** The same for features that were simulated with a setup. */
export function boundOf(simulated: MethodFeatures, setup: Setup): number[][] {
  if (simulated.frames.length === 0) {
    throw new StageError("planning", simulated.failures[0]?.reason ?? "there are no poses");
  }
  const features = { ...simulated, initial: { cameraFromLidar: setup.cameraFromLidar } };
  return designOf(setup.kind).bound(features, setup);
}
