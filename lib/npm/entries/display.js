// deno-fmt-ignore-file
// Written by `deno task npm-index`.
import { load } from "../load.js";

export const {
  checkReportHtml,
  choice,
  explorer,
  framePicker,
  progressBar,
  reportHtml,
  show,
  slider,
  startNotebook,
  toggle,
  withDataset,
  withFolder,
} = await load("display/mod.ts");
