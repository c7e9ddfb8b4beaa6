/** The part of the public surface that also runs in a browser. Explorers get it as `lib`. */
export * from "./display/core.ts";
export { BoresightError, InputError, StageError } from "./errors.ts";
export * from "./estimation/mod.ts";
export * from "./experiments/mod.ts";
export * from "./geometry/mod.ts";
export * from "./lidar/mod.ts";
export * from "./methods/mod.ts";
export * from "./quality/mod.ts";
export * from "./simulation/mod.ts";
export * from "./vision/mod.ts";
