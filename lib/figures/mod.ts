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
} from "../studies/board/figures.ts";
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
} from "../studies/road/figures.ts";
export {
  pyramidCloudView,
  pyramidImageView,
  pyramidResidualPlots,
  rangeImageView,
} from "../studies/pyramid/figures.ts";
export {
  stripeConicsPlot,
  stripeImageView,
  stripeResidualPlot,
  stripeScanPlots,
  sweptCloudView,
} from "../studies/stripe/figures.ts";
export {
  trihedronCornerView,
  trihedronImageView,
  trihedronScanPlots,
  trihedronTable,
  trihedronValidationPlot,
} from "../studies/trihedron/figures.ts";
export {
  adviceView,
  heldOutPlots,
  heldOutTable,
  planView,
  uncertaintyView,
} from "../studies/trust_figures.ts";
