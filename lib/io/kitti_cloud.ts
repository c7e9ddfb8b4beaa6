/** Headerless rows of 32-bit floats: KITTI's x y z reflectance, and nuScenes' with a ring too. */
import { InputError } from "../errors.ts";
import { type CloudFile, cloudFromFields } from "./cloud_fields.ts";

const FIELDS = ["x", "y", "z", "intensity", "ring"];

/** Nothing in the file gives the width of a row, but only a ring is a small integer throughout. */
function hasRings(values: Float32Array): boolean {
  if (values.length % 5 !== 0) return false;
  for (let i = 4; i < values.length; i += 5) {
    if (!(Number.isInteger(values[i]) && values[i] >= 0 && values[i] < 512)) return false;
  }
  return true;
}

export function decodeBin(bytes: Uint8Array, name: string): CloudFile {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  const values = new Float32Array(aligned.buffer, aligned.byteOffset, bytes.length >> 2);
  const width = hasRings(values) ? 5 : 4, count = values.length / width;
  if (bytes.length % (4 * width) !== 0) {
    throw new InputError(
      name,
      `its ${bytes.length} bytes are not rows of four floats (KITTI) or five (nuScenes); ` +
        "the file may be truncated",
    );
  }
  return cloudFromFields(FIELDS.slice(0, width), (field) => {
    const column = new Float32Array(count);
    for (let i = 0; i < count; i++) column[i] = values[i * width + field];
    return column;
  }, name);
}
