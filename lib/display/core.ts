/** The figures. They are plain data, so an explorer can build them in the page. */
export { attempt, cardFor, errorTable, resultCard, table } from "./cards.ts";
export {
  axesLayers,
  cloudView,
  type CloudViewOptions,
  coloredCloudView,
  type LayerLook,
  linesLayer,
  planeLayer,
  pointsLayer,
} from "./clouds.ts";
export { COLORS } from "./colors.ts";
export {
  type Axis,
  type Card,
  type CloudLayer,
  type CloudView,
  type Coloring,
  column,
  type Figure,
  type Group,
  group,
  type ImageMarks,
  type ImageView,
  type Plot,
  type Series,
} from "./figure.ts";
export {
  boardCandidatesView,
  boardEdgesPlot,
  boardImageView,
  boardPatternPlot,
  boardPosesView,
  boardResidualPlots,
} from "./figures/board.ts";
export { imageView, overlayView } from "./images.ts";
export {
  errorBoxes,
  errorCurves,
  type ErrorPlotOptions,
  histogram,
  landscape,
  plot,
  type PlotOptions,
} from "./plots.ts";
export {
  monitorPlots,
  roadContrastPlot,
  roadEdgesView,
  roadLandscapes,
  roadLinesTable,
  roadLinesView,
  roadSweepView,
} from "./figures/road.ts";
export {
  pyramidCloudView,
  pyramidImageView,
  pyramidResidualPlots,
  rangeImageView,
} from "./figures/pyramid.ts";
export {
  stripeConicsPlot,
  stripeImageView,
  stripeResidualPlot,
  stripeScanPlots,
  sweptCloudView,
} from "./figures/stripe.ts";
export {
  trihedronCornerView,
  trihedronImageView,
  trihedronScanPlots,
  trihedronTable,
  trihedronValidationPlot,
} from "./figures/trihedron.ts";
export {
  adviceView,
  heldOutPlots,
  heldOutTable,
  planView,
  uncertaintyView,
} from "./figures/trust.ts";
export { type SheetOptions, targetSheet } from "./target_sheet.ts";
