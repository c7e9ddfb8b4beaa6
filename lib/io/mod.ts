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
export { exampleFolder, looseExample } from "./examples.ts";
export { writeAtomically } from "./files.ts";
export { openRecording, readReference, saveRecording } from "./recording.ts";
export { readResult, resultToJson, saveResult } from "./result.ts";
export { readExtrinsic } from "./extrinsic.ts";
export { type CameraFileOptions, readCamera } from "./intrinsics.ts";
export { readPairs } from "./pairs.ts";
export { readScan } from "./scan.ts";
export { WorkerPool } from "./pool.ts";
export type { Topic } from "./bag/container.ts";
export { type Bag, type BagMessage, openBag } from "./bag/open.ts";
export { exportCloud } from "./export/cloud.ts";
export {
  type Exported,
  exportPose,
  type FrameNames,
  POSE_FORMATS,
  type PoseFormat,
} from "./export/pose.ts";
export { type Initialised, initRecording } from "./init/init.ts";
export type { InitOptions } from "./init/options.ts";
export { cachedFeatures } from "./feature_cache.ts";
