// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  matchPoints,
  pointsFeatures,
  simulatePairs,
  solveP3p,
  solvePoints,
  startFromPairs,
} = await load("studies/points/mod.ts");
