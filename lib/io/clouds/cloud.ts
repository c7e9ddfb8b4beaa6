/** Reads a point cloud in whichever supported format its content shows. */
import { extname } from "node:path";
import { InputError } from "../../errors.ts";
import { type CloudFile, cloudFromFields } from "./cloud_fields.ts";
import { readBytes } from "../files.ts";
import { decodeBin } from "./kitti_cloud.ts";
import { decodeLas } from "./las.ts";
import { decodePcd } from "./pcd.ts";
import { decodePly } from "./ply.ts";
import { nameAndUnit, parseTable } from "../text/table.ts";
import { decodeText } from "../text/text.ts";

/** Rows of x y z. Without a header that names the columns, a fourth is the intensity. */
function decodeXyz(text: string, name: string): CloudFile {
  const { names, width, column } = parseTable(text, name, 3);
  if (names?.some((cell) => ["x", "y", "z"].includes(nameAndUnit(cell).name))) {
    return cloudFromFields(names, column, name);
  }
  const usual = ["x", "y", "z", "intensity"];
  return cloudFromFields(
    Array.from({ length: width }, (_, i) => usual[i] ?? `column ${i + 1}`),
    column,
    name,
  );
}

function formatOf(
  bytes: Uint8Array,
  name: string,
): "las" | "ply" | "pcd" | "bin" | "table" | undefined {
  const start = decodeText(bytes.subarray(0, 4096));
  const extension = extname(name).toLowerCase();
  if (start.startsWith("LASF")) return "las";
  if (/^\s*ply\s*\n/i.test(start)) return "ply";
  // Some programs write PCD's keywords with no values, above what is only a table.
  if (/^\s*FIELDS[ \t]*$/im.test(start)) return "table";
  if (extension === ".pcd" || /^\s*FIELDS[ \t]/m.test(start)) return "pcd";
  if (extension === ".bin") return "bin";
  return start.includes("\0") ? undefined : "table";
}

export function isTextTable(bytes: Uint8Array, name: string): boolean {
  return formatOf(bytes, name) === "table";
}

/** `name` is used in messages, and its extension where the content does not tell the format. */
export async function decodeCloud(bytes: Uint8Array, name: string): Promise<CloudFile> {
  switch (formatOf(bytes, name)) {
    case "las":
      return await decodeLas(bytes, name);
    case "ply":
      return decodePly(bytes, name);
    case "pcd":
      return decodePcd(bytes, name);
    case "bin":
      return decodeBin(bytes, name);
    case "table":
      return decodeXyz(decodeText(bytes), name);
    default:
      throw new InputError(
        name,
        "is not a cloud that can be read: expected PCD, PLY, LAS, LAZ, KITTI's .bin or rows of x y z text",
      );
  }
}

/** Reads PCD, PLY, LAS, LAZ, KITTI or nuScenes `.bin`, or a text table with x, y and z. */
export async function readCloud(path: string): Promise<CloudFile> {
  return await decodeCloud(await readBytes(path), path);
}
