/** Solving the road method again without some frames, from a pose that is already near. */
import { rotationDistance } from "../../geometry/rotation.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import type { Refit } from "../method.ts";
import { align, type AlignmentModel, atAnchor } from "./align.ts";
import type { BestOptions } from "./best.ts";
import type { RoadFeatures } from "./extract.ts";
import { modelAbout } from "./model.ts";

/** A prior σ, in radians or metres, that holds a parameter still. */
const HELD = 1e-5;

/** A frame's miss is the number of pixels by which its own edges would turn a pose. */
export function roadRefit(
  features: RoadFeatures,
  start: CameraFromLidar,
  options: BestOptions,
): Refit {
  const { camera, frames } = features;
  const whole = modelAbout(features, start, options);
  const [turn] = whole.sigmas;
  const { skews } = align(whole, { ...atAnchor(whole), pose: start }, [1, 0]);
  const climb = (
    model: AlignmentModel,
    chosen: readonly number[],
    pose: CameraFromLidar,
  ): CameraFromLidar => {
    const isChosen = (_: unknown, k: number): boolean => chosen.includes(frames[k].index);
    return align({ ...model, frames: frames.filter(isChosen) }, {
      pose,
      skews: skews.filter(isChosen),
    }, [0]).pose;
  };
  return {
    solve: (chosen) => climb(whole, chosen, start),
    miss(index, pose): number {
      const own = climb({ ...whole, anchor: pose, sigmas: [turn, turn, HELD, HELD, HELD, HELD] }, [
        index,
      ], pose);
      return camera.fx * rotationDistance(own.rotation, pose.rotation);
    },
  };
}
