/** Loads one method's code, so that a command does not wait for the others'. */
import { type BUILT_IN_NAMES, methods } from "../methods/loaded.ts";
import type { Method } from "../methods/method.ts";
import type { Recording } from "../recording/recording.ts";
import { hasSeveralSensors } from "../recording/sensors.ts";

type Name = typeof BUILT_IN_NAMES[number];

const LOADERS: Record<Name, (recording: Recording) => Promise<Method[]>> = {
  board: async (recording) =>
    hasSeveralSensors(recording) ? [(await import("../methods/board/rig/method.ts")).rigMethod] : [
      (await import("../methods/board/method.ts")).boardMethod,
      (await import("../methods/board/planar/method.ts")).planarBoardMethod,
    ],
  stripe: async () => [(await import("../methods/stripe/method.ts")).stripeMethod],
  trihedron: async () => [(await import("../methods/trihedron/method.ts")).trihedronMethod],
  road: async () => [(await import("../methods/road/method.ts")).roadMethod],
  pyramid: async () => [(await import("../methods/pyramid/method.ts")).pyramidMethod],
  points: async () => [(await import("../methods/points/method.ts")).pointsMethod],
};

export async function loadMethod(recording: Recording): Promise<void> {
  for (const method of await LOADERS[recording.method as Name](recording)) {
    methods.addBuiltIn(method);
  }
}
