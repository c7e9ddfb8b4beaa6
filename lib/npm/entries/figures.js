// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  COLORS,
  attempt,
  averages,
  axesLayers,
  cardFor,
  checkCard,
  cloudView,
  coloredCloudView,
  column,
  errorBoxes,
  errorCurves,
  errorTable,
  group,
  histogram,
  imageView,
  landscape,
  laserPlots,
  lidarTable,
  linesLayer,
  overlayView,
  planeLayer,
  plot,
  pointsLayer,
  resultCard,
  scoresTable,
  shownFrame,
  table,
} = await load("figures/mod.ts");
