/** Cross-validation: how well each frame is predicted by the others, and how much it moves the pose. */
import { methodOf, optionsBehind, type SolveOptions } from "../calibrate.ts";
import { InputError, orUndefined } from "../errors.ts";
import { indices, rms } from "../estimation/statistics.ts";
import { type CameraFromLidar, type PoseError, poseError } from "../geometry/transform.ts";
import { matchFrames, poseOf } from "../methods/driver.ts";
import type { Method, MethodFeatures, Refit } from "../methods/method.ts";
import { checkOptions } from "../methods/options.ts";
import { chooseFrames } from "../recording/estimate.ts";
import type { Result } from "./result.ts";

export interface HeldOutFrame {
  readonly index: number;
  /** The frame's root mean square miss under the result. */
  readonly residual: number;
  /** The same under the pose from the other frames. Absent if they give none. */
  readonly heldOut?: number;
  /** How far that pose is from the result. */
  readonly influence?: PoseError;
}

export interface HeldOut {
  /** Returns miss the camera's planes by metres. For `road`, edges miss by pixels. */
  readonly unit: "m" | "px";
  readonly frames: readonly HeldOutFrame[];
}

function refitOf(
  method: Method,
  features: MethodFeatures,
  { result, options }: { result: Result; options: SolveOptions },
): Refit {
  const { cameraFromLidar, variant } = result;
  const isBest = variant === "best" && !options.stages?.solve;
  const quick = method.refit?.(features, cameraFromLidar, options);
  if (quick && isBest) return quick;
  // With fewer frames a symmetric tie may come back. It is broken the way that the result has it.
  const guided = quick ? features : { ...features, initial: { cameraFromLidar } };
  const solve = (frames: readonly number[]): CameraFromLidar =>
    poseOf(method, guided, { ...options, variant, frames });
  if (quick) return { solve, miss: quick.miss };
  const { residuals } = method;
  if (!residuals) throw new InputError(method.name, "has no residuals, so it cannot score a frame");
  const { pairs } = matchFrames(method, guided, { ...options, frames: undefined });
  return {
    solve,
    miss: (index, pose) =>
      rms(pairs.flatMap((pair) => pair.index === index ? residuals(pair, pose, features) : [])),
  };
}

/**
 * Leaves out each used frame in turn, and solves as the result was solved. With more frames than
 * `folds` (default 30), several go at once.
 *
 * ```ts
 * import { exampleFolder, extractFeatures, openRecording, solveFeatures } from "boresight";
 * import { holdOut } from "boresight/quality";
 *
 * const features = await extractFeatures(await openRecording(exampleFolder("stripe")));
 * console.log(holdOut(features, solveFeatures(features), { folds: 4 }).frames);
 * ```
 */
export function holdOut(
  features: MethodFeatures,
  result: Result,
  { folds = 30, ...given }: SolveOptions & { readonly folds?: number } = {},
): HeldOut {
  const options = { ...optionsBehind(result), ...given };
  const method = methodOf(features, options);
  checkOptions(given, method);
  const used = result.frames.filter((frame) => frame.used).map(({ index }) => index);
  const { solve, miss } = refitOf(method, chooseFrames(features, { frames: used }), {
    result,
    options,
  });
  const poses = indices(Math.min(folds, used.length)).map((fold) => {
    const others = used.filter((_, k) => k % folds !== fold);
    return others.length > 0 ? orUndefined(() => solve(others)) : undefined;
  });
  const frames = used.map((index, k): HeldOutFrame => {
    const pose = poses[k % folds];
    const residual = miss(index, result.cameraFromLidar);
    return {
      index,
      residual,
      ...pose && { heldOut: miss(index, pose), influence: poseError(pose, result.cameraFromLidar) },
    };
  });
  return {
    unit: method.residualUnit ?? "m",
    frames: frames.filter(({ residual }) => Number.isFinite(residual)),
  };
}
