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
export { readImage, readRangeImage } from "./image.ts";
export { exampleFolder, openRecording, readReference, saveRecording } from "./recording.ts";
export { readResult, resultToJson, saveResult } from "./result.ts";
export { readExtrinsic } from "./extrinsic.ts";
export { type CameraFileOptions, readCamera } from "./intrinsics.ts";
export { readPairs } from "./pairs.ts";
export { readScan } from "./scan.ts";
export { WorkerPool } from "./pool.ts";
