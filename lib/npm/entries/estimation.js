// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  Random,
  cauchy,
  huber,
  levenbergMarquardt,
  mahalanobisSquared,
  median,
  ransac,
  sigmas,
  spreadOf,
} = await load("estimation/mod.ts");
