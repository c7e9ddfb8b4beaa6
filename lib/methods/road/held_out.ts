/** Solving the road method again without some frames, from a pose that is already near. */
import { rotationDistance } from "../../geometry/rotation.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { align, type AlignmentModel } from "./align.ts";
import { type BestOptions, roadModel } from "./best.ts";
import type { RoadFeatures } from "./extract.ts";
import { atAnchor } from "./search.ts";

export interface RoadRefit {
  /** The pose from these frames alone. */
  solve(frames: readonly number[]): CameraFromLidar;
  /** By how many pixels a frame's own edges would turn a pose. */
  miss(index: number, pose: CameraFromLidar): number;
}

export function roadRefit(
  features: RoadFeatures,
  start: CameraFromLidar,
  options: BestOptions,
): RoadRefit {
  const { camera, frames } = features;
  const whole = roadModel(features, start, options);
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
      const own = climb({ ...whole, anchor: pose, sigmas: [turn, turn, 1e-5, 1e-5, 1e-5, 1e-5] }, [
        index,
      ], pose);
      return camera.fx * rotationDistance(own.rotation, pose.rotation);
    },
  };
}
