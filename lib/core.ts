/** The part of the public surface that also runs in a browser. Explorers get it as `lib`. */
export * from "./figures/mod.ts";
export { BoresightError, InputError, StageError } from "./errors.ts";
export * from "./estimation/mod.ts";
export * from "./studies/mod.ts";
export * from "./geometry/mod.ts";
export * from "./lidar/mod.ts";
export * from "./methods/mod.ts";
export * from "./quality/mod.ts";
export * from "./simulation/mod.ts";
export * from "./vision/mod.ts";
export { type SheetOptions, targetSheet } from "./display/target_sheet.ts";
