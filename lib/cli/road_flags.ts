/** The flags of the road method, which `calibrate`, `check` and `monitor` share. */
import { InputError } from "../errors.ts";
import { type LayoutOptions, SCAN_PATTERNS } from "../methods/road/layout.ts";
import type { MotionOptions } from "../methods/road/model.ts";
import { type Arguments, numbersOf, oneOf } from "./command.ts";

export const ROAD_FLAGS = {
  "speed M/S": "road: the vehicle's speed (default: estimated)",
  "spin-rate HZ": "road: the LiDAR's turns per second, counter-clockwise (default -10)",
  "motion-compensated": "road: the clouds are already corrected for the vehicle's motion",
  "exposure-delay S":
    "road: from the beam's crossing of the camera's axis to the exposure (default 0)",
  "lidar-origin X,Y,Z": "road: where the LiDAR stands in the clouds' frame (default: detected)",
  "scan-pattern KIND":
    "road: spinning, or unstructured for solid-state or merged LiDARs (default: detected)",
};

export function roadOptionsOf(args: Arguments): MotionOptions & LayoutOptions {
  const [speed, spinRate, exposureDelay] = ["speed", "spin-rate", "exposure-delay"].map((flag) =>
    numbersOf(args, flag, { count: 1 })?.[0]
  );
  if (spinRate === 0) throw new InputError("--spin-rate", "cannot be 0");
  const origin = numbersOf(args, "lidar-origin", { count: 3 });
  const pattern = args.values["scan-pattern"];
  return {
    speed,
    spinRate,
    exposureDelay,
    motionCompensated: args.switches.has("motion-compensated"),
    lidarOrigin: origin && [origin[0], origin[1], origin[2]],
    scanPattern: pattern === undefined
      ? undefined
      : oneOf(pattern, SCAN_PATTERNS, "--scan-pattern"),
  };
}
