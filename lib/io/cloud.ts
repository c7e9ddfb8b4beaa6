/** Reads a point cloud in whichever supported format its content shows. */
import { extname } from "node:path";
import { InputError } from "../errors.ts";
import { type CloudFile, cloudFromFields } from "./cloud_fields.ts";
import { readBytes } from "./files.ts";
import { decodePcd } from "./pcd.ts";
import { nameAndUnit, parseTable } from "./table.ts";
import { decodeText } from "./text.ts";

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

/** `name` is used in messages, and its extension where the content does not tell the format. */
export function decodeCloud(bytes: Uint8Array, name: string): CloudFile {
  const start = decodeText(bytes.subarray(0, 4096));
  if (extname(name).toLowerCase() === ".pcd" || /^\s*FIELDS\s/m.test(start)) {
    return decodePcd(bytes, name);
  }
  if (start.includes("\0") || /^ply\n/.test(start)) {
    throw new InputError(
      name,
      "is not a cloud that can be read: expected PCD, or rows of x y z text",
    );
  }
  return decodeXyz(decodeText(bytes), name);
}

/** Reads a PCD file, or text with rows of x y z. */
export async function readCloud(path: string): Promise<CloudFile> {
  return decodeCloud(await readBytes(path), path);
}
