/** `boresight inspect`. */
import { decodeCloud } from "../io/cloud.ts";
import { readBytes } from "../io/files.ts";
import { decodeImage, isImage } from "../io/image.ts";
import { formatJson } from "../io/text.ts";
import { cloudCentroid } from "../lidar/cloud.ts";
import { findChessboards } from "../vision/chessboard.ts";
import { type Arguments, type Command, EXIT } from "./command.ts";

interface Inspection {
  readonly json: object;
  readonly lines: readonly string[];
}

async function inspectImage(bytes: Uint8Array, path: string): Promise<Inspection> {
  const image = await decodeImage(bytes, path),
    { width, height } = image,
    boards = findChessboards(image);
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

async function inspectCloud(bytes: Uint8Array, path: string): Promise<Inspection> {
  const cloud = await decodeCloud(bytes, path), { count, fields } = cloud;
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

export const inspectCommand: Command = {
  summary: "Say what is in a point cloud, or find the chessboards in an image.",
  operand: "FILE",
  flags: { json: "print JSON" },
  async run({ operand, switches }: Arguments): Promise<number> {
    const path = operand!, bytes = await readBytes(path);
    const isPicture = isImage(bytes) || /\.(png|jpe?g)$/i.test(path);
    const { json, lines } = isPicture
      ? await inspectImage(bytes, path)
      : await inspectCloud(bytes, path);
    console.log(switches.has("json") ? formatJson(json) : lines.join("\n"));
    return EXIT.ok;
  },
};
