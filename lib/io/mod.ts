/** Files to values and back. */
export {
  CATALOGUE,
  type Dataset,
  type DatasetFile,
  downloadDataset,
  type DownloadOptions,
} from "./catalogue.ts";
export { readCloud } from "./cloud.ts";
export type { CloudFile } from "./cloud_fields.ts";
export { readImage } from "./image.ts";
export { exampleFolder, openRecording, readReference, saveRecording } from "./recording.ts";
export { readResult, resultToJson, saveResult } from "./result.ts";
