/** The Cramér-Rao bound of simulated features. */
import { indices } from "../../estimation/statistics.ts";
import { stripeProblem, weigh } from "../../methods/stripe/best.ts";
import type { StripeFeatures } from "../../methods/stripe/extract.ts";
import { ordered } from "../../methods/stripe/match.ts";
import type { Setup } from "../../simulation/setup.ts";
import { covarianceAt, trueNoise } from "../information.ts";

export function stripeBound({ frames }: StripeFeatures, setup: Setup): number[][] {
  const { camera, cameraFromLidar } = setup;
  const weighted = frames.flatMap((frame) => {
    if ("pixel" in frame) return [];
    const [scanned] = frame.scanned;
    const pair = {
      ...frame,
      seen: frame.seen[0],
      scanned: { ...scanned, line: trueNoise(scanned.line, setup) },
    };
    return [
      weigh(ordered(pair, cameraFromLidar), cameraFromLidar, {
        camera,
        blur: blurOf(setup, scanned.step),
      }),
    ];
  });
  return covarianceAt(stripeProblem(weighted, { reference: cameraFromLidar }), {
    cameraFromLidar,
    rangeOffset: 0,
    zoom: 1,
    bend: 0,
  }, indices(6));
}

/** In beam steps. A simulated beam tells whether its middle and each of its sides are on the stripe. */
function blurOf({ lidar: { beamWidth } }: Setup, step: number): number {
  const half = Math.min(0.5, beamWidth / step / 2);
  return Math.sqrt((2 * half ** 3 + (1 - 2 * half) ** 3) / 12);
}
