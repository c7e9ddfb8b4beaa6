// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  calibrateCamera,
  cornerMatches,
  estimateBoardPose,
  findChessboards,
  findMarkers,
  findSegments,
  loadMarkerDetector,
  sampleImage,
  toGray,
  zhangClosedForm,
} = await load("vision/mod.ts");
