/** Point clouds, rings and planes. */
export {
  type Box,
  cloudFromPoints,
  cropCloud,
  filterPoints,
  type PointCloud,
  pointsOf,
  transformCloud,
} from "./cloud.ts";
export { findPlane, type PlaneSearchOptions } from "./planes.ts";
export { deriveRings } from "./rings.ts";
