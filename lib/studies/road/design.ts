/** The road method's scenes for the studies. It has no target to place. */
import type { MethodStudies } from "../design.ts";
import { simulateRoadRecording } from "./scene.ts";

/** The fastest that a random rig drives, in m/s. */
const TOP_SPEED = 10;

export const roadStudies: MethodStudies = {
  kind: "road",
  example: () => simulateRoadRecording({ speed: 8, seed: 2 }),
  randomRig: (random, mistake) =>
    !mistake
      ? simulateRoadRecording({
        seed: random.integer(1e9),
        frames: 10,
        speed: random.uniform(0, TOP_SPEED),
      })
      : undefined,
};
