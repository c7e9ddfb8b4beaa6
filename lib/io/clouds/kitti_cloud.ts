/** Headerless rows of 32-bit floats: KITTI's x y z reflectance, and nuScenes' with a ring too. */
import { InputError } from "../../errors.ts";
import { checkPointCount, type CloudFile } from "./cloud_fields.ts";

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
  const width = hasRings(values) ? 5 : 4;
  const count = values.length / width;
  if (bytes.length % (4 * width) !== 0) {
    throw new InputError(
      name,
      `its ${bytes.length} bytes are not rows of four floats (KITTI) or five (nuScenes); ` +
        "the file may be truncated",
    );
  }
  checkPointCount(count, name);
  // In one pass, since a drive's sweeps are read as fast as they were recorded.
  const positions = new Float64Array(3 * count);
  const intensity = new Float32Array(count);
  const ring = width === 5 ? new Uint16Array(count) : undefined;
  let kept = 0;
  for (let i = 0; i < values.length; i += width) {
    const x = positions[3 * kept] = values[i];
    const y = positions[3 * kept + 1] = values[i + 1];
    const z = positions[3 * kept + 2] = values[i + 2];
    intensity[kept] = Number.isFinite(values[i + 3]) ? values[i + 3] : 0;
    if (ring) ring[kept] = values[i + 4];
    if (Number.isFinite(x + y + z)) kept++;
  }
  return {
    count: kept,
    positions: positions.subarray(0, 3 * kept),
    intensity: intensity.subarray(0, kept),
    ring: ring?.subarray(0, kept),
    fields: FIELDS.slice(0, width),
  };
}
