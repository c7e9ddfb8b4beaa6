/** The Cramér-Rao bound of simulated features. */
import { pyramidModel } from "../../methods/pyramid/best.ts";
import type { PyramidFeatures } from "../../methods/pyramid/extract.ts";
import { matchPyramids } from "../../methods/pyramid/match.ts";
import type { Setup } from "../../simulation/setup.ts";
import { boundOfTarget, trueNoise } from "../information.ts";

export function pyramidBound(features: PyramidFeatures, setup: Setup): number[][] {
  const pairs = matchPyramids(features).pairs.map((pair) => ({
    ...pair,
    scanned: pair.scanned.map((face) => trueNoise(face, setup)),
  }));
  return boundOfTarget(pyramidModel({ pairs, rough: setup.cameraFromLidar }, features), setup);
}
