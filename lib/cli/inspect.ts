/** `boresight inspect`. */
import { toMatrix } from "../geometry/transform.ts";
import { bagFiles, NO_SENSORS, openBag, sensorTopics } from "../io/bag/open.ts";
import { decodeCloud, isTextTable } from "../io/clouds/cloud.ts";
import type { CloudFile } from "../io/clouds/cloud_fields.ts";
import { readExtrinsic } from "../io/calibration/extrinsic.ts";
import { readBytes } from "../io/files.ts";
import { decodeImage, isImage } from "../io/images/image.ts";
import { readStatedCamera, splitChoice, toCamera } from "../io/calibration/intrinsics.ts";
import { isKitti } from "../io/calibration/kitti_calibration.ts";
import { decodeScan } from "../io/clouds/scan.ts";
import { decodeText, formatJson } from "../io/text/text.ts";
import { cloudCentroid } from "../lidar/cloud.ts";
import { cloudFromScan } from "../lidar/scan.ts";
import { formatMatrix } from "../quality/summary.ts";
import { findChessboards } from "../vision/chessboard.ts";
import { type Arguments, type Command, EXIT } from "./command.ts";

interface Inspection {
  readonly json: object;
  readonly lines: readonly string[];
}

async function inspectImage(bytes: Uint8Array, path: string): Promise<Inspection> {
  const image = await decodeImage(bytes, path);
  const { width, height } = image;
  const boards = findChessboards(image);
  return {
    json: { width, height, boards },
    lines: [
      `An image of ${width}×${height} pixels with ${boards.length} chessboard${
        boards.length === 1 ? "" : "s"
      }`,
      ...boards.map(({ size, corners }) =>
        `  ${corners.length} inner corners in ${size.join("×")}, from (${
          corners[0].map(Math.round).join(", ")
        })`
      ),
    ],
  };
}

function describeCloud(cloud: CloudFile): Inspection {
  const { count, fields } = cloud;
  const centroid = count > 0 ? cloudCentroid(cloud) : null;
  return {
    json: { finite: count, centroid, fields },
    lines: [
      `A cloud of ${count} finite points`,
      `  fields: ${fields.join(", ")}`,
      ...centroid ? [`  centroid: ${centroid.map((value) => value.toFixed(4)).join(", ")} m`] : [],
    ],
  };
}

async function inspectBag(path: string): Promise<Inspection> {
  const bag = await openBag(path);
  const { topics } = bag;
  const { images, lidars } = sensorTopics(bag);
  const note = images.length + lidars.length === 0 ? `This bag ${NO_SENSORS}.` : undefined;
  return {
    json: { topics, note },
    lines: [
      `A bag of ${topics.length} topics`,
      ...topics.map(({ name, type, count }) => `  ${name}: ${count} of ${type}`),
      ...note ? [note] : [],
    ],
  };
}

async function inspectCamera(path: string): Promise<Inspection> {
  const stated = await readStatedCamera(path);
  const { size } = stated;
  const camera = {
    ...toCamera({ ...stated, size: size ?? [1, 1] }, path),
    width: size?.[0],
    height: size?.[1],
  };
  return {
    json: { camera },
    lines: [
      "A camera",
      ...Object.entries(camera).map(([key, value]) => `  ${key}: ${value ?? "not stated"}`),
    ],
  };
}

/** A calibration file holds a camera, or else a pose alone. */
async function inspectCalibration(path: string): Promise<Inspection> {
  try {
    return await inspectCamera(path);
  } catch (error) {
    const pose = await readExtrinsic(path).catch(() => Promise.reject(error));
    return {
      json: { cameraFromLidar: toMatrix(pose) },
      lines: ["cameraFromLidar [R | t], in metres", formatMatrix(pose)],
    };
  }
}

async function inspectScan(bytes: Uint8Array, path: string): Promise<Inspection> {
  const scan = await decodeScan(bytes, path);
  return describeCloud({
    ...cloudFromScan(scan),
    fields: ["angle", "range", ...scan.intensity ? ["intensity"] : []],
  });
}

async function inspect(path: string): Promise<Inspection> {
  if ((await bagFiles(path)).length > 0) return await inspectBag(path);
  const { file } = await splitChoice(path);
  const bytes = await readBytes(file);
  const start = decodeText(bytes.subarray(0, 2000));
  if (isImage(bytes) || /\.(png|jpe?g)$/i.test(file)) return await inspectImage(bytes, path);
  if (/\.(ya?ml|xml|ini|json)$/i.test(file) || isKitti(start)) {
    return await inspectCalibration(path);
  }
  if (/\.(bag|mcap|db3)$/i.test(file)) return await inspectBag(path);
  const isScan = isTextTable(bytes, path) && /\b(angle|theta|bearing)/i.test(start) &&
    !/\bx\b|xyz/i.test(start);
  return isScan ? await inspectScan(bytes, path) : describeCloud(await decodeCloud(bytes, path));
}

export const inspectCommand: Command = {
  summary:
    "Say what is in a cloud, a scan, a bag or a file of intrinsics, or find an image's chessboards.",
  operand: "FILE",
  flags: { json: "print JSON" },
  async run({ operand, switches }: Arguments): Promise<number> {
    const { json, lines } = await inspect(operand!);
    console.log(switches.has("json") ? formatJson(json) : lines.join("\n"));
    return EXIT.ok;
  },
};
