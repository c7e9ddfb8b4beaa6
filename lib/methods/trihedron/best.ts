/** The `best` variant: the scans, traces and corners of all shots in one estimate. */
import { fitTarget, type TargetFit } from "../../fitting/target_fit.ts";
import type { LossOptions } from "../method.ts";
import { type CornerSetting, trihedronModel } from "./model.ts";
import type { TrihedronMatch } from "./pair.ts";

/** The joint estimate from matched shots, with its covariance and its checks. */
export function solveTrihedronBest(
  match: Pick<TrihedronMatch, "pairs" | "rough">,
  features: CornerSetting,
  { loss }: LossOptions = {},
): TargetFit {
  const { model, start } = trihedronModel(match, features);
  return fitTarget({ ...model, loss }, start);
}
