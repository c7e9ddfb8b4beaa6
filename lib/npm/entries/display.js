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
  pairPicker,
  plotSvg,
  progressBar,
  reportHtml,
  rigOverlays,
  saveFigure,
  show,
  slider,
  startNotebook,
  tableLatex,
  toggle,
  withDataset,
  withFolder,
} = await load("display/mod.ts");
