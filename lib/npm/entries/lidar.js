// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  cloudFromPoints,
  cloudFromRangeImage,
  cloudFromScan,
  correctCloud,
  cropCloud,
  deriveRings,
  filterPoints,
  findGround,
  findPlane,
  pointsOf,
  transformCloud,
} = await load("lidar/mod.ts");
