/** The shape of a method, for writing one or replacing its stages. */
export {
  type Match,
  type Method as CalibrationMethod,
  type MethodFeatures,
  type OwnStages,
  type Stages,
} from "./method.ts";
export { type AnyFeatures, methodNames, registerMethod } from "./registry.ts";
export { type SheetOptions, targetSheet } from "./target_sheet.ts";
