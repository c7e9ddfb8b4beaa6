/** Figures, and what puts them into a notebook. */
export { choice, framePicker, slider, toggle, type ValuesOf } from "./controls.ts";
export { withDataset, withFolder } from "./dataset.ts";
export { explorer, type ExplorerDefinition } from "./explorer.ts";
export type { Control, Explorer } from "../figures/figure.ts";
export { progressBar, show, startNotebook } from "./notebook.ts";
export type { Library } from "./run_explorer.ts";
export { reportHtml } from "./report.ts";
export { checkReportHtml } from "./check_report.ts";
export { frameBrowser, pairPicker } from "./workbench.ts";
export type { FrameBrowser, PairPicker } from "../figures/figure.ts";
export { type FigureSize, plotSvg } from "./export/plot_svg.ts";
export { saveFigure } from "./export/save.ts";
export { figureCsv, tableLatex } from "./export/tables.ts";
export { rigOverlays } from "./rig_report.ts";
export { type Lesson, openLesson } from "./lesson.ts";
export { source } from "./source.ts";
