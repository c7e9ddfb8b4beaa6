// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  checkReportHtml,
  choice,
  explorer,
  figureCsv,
  frameBrowser,
  framePicker,
  openLesson,
  pairPicker,
  plotSvg,
  progressBar,
  reportHtml,
  rigOverlays,
  saveFigure,
  show,
  slider,
  source,
  startNotebook,
  tableLatex,
  toggle,
  withDataset,
  withFolder,
} = await load("display/mod.ts");
