// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  eliminateSix,
  extractStripeFeatures,
  findImageStripes,
  findScanStripes,
  matchStripes,
  minimalInstance,
  simulateStripeRecording,
  simulateSweep,
  solveSix,
  solveSixByResultants,
  solveStripe,
  solveStripeBest,
  solveStripePaper,
  stripeConicsPlot,
  stripeConstraints,
  stripeDiagram,
  stripeImageView,
  stripeMethod,
  stripeNoiseStudy,
  stripeResidualPlot,
  stripeScanPlots,
  stripeSlantScene,
  stripeSlantStudy,
  stripeStabilityStudy,
  stripeStereoStudy,
  sweptCloudView,
} = await load("studies/stripe/mod.ts");
