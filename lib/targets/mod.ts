/** The shape of a target, for adding one. */
export { chessboardTarget } from "./chessboard/mod.ts";
export { registerTarget } from "./registry.ts";
export {
  type Drawing,
  type TargetDimensions,
  type TargetKey,
  type TargetType,
} from "./target_type.ts";
export { markerTarget } from "./markers/mod.ts";
