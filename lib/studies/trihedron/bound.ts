/** The Cramér-Rao bound of simulated features. */
import type { TrihedronFeatures } from "../../methods/trihedron/extract.ts";
import { matchCorners } from "../../methods/trihedron/match.ts";
import { trihedronModel } from "../../methods/trihedron/model.ts";
import type { Setup } from "../../simulation/setup.ts";
import { boundOfTarget, trueNoise } from "../information.ts";

export function trihedronBound(features: TrihedronFeatures, setup: Setup): number[][] {
  const pairs = matchCorners(features).pairs.map((pair) => ({
    ...pair,
    lines: pair.lines.map((line) => trueNoise(line, setup)),
  }));
  return boundOfTarget(trihedronModel({ pairs, rough: setup.cameraFromLidar }, features), setup);
}
