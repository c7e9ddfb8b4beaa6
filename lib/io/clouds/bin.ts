/** Headerless rows of floats that start with x y z: KITTI's four, nuScenes' five, and others. */
import type { PointCloud } from "../../lidar/cloud.ts";
import { checkPointCount, type CloudFile } from "./cloud_fields.ts";
import { type Floats, rowLayoutOf, sampledRows } from "./row_layout.ts";

/** Whether a column's sampled values all pass a test. */
function holdsThroughout(
  values: Floats,
  { width, column }: { width: number; column: number },
  test: (value: number) => boolean,
): boolean {
  if (column >= width) return false;
  return sampledRows(values, width).every((row) => test(values[row * width + column]));
}

/** Fills a cloud's arrays from the rows whose coordinates are finite, and gives their number. */
function copyFinite(
  { values, width }: { values: Floats; width: number },
  { positions, intensity, ring }: Omit<PointCloud, "count">,
): number {
  let kept = 0;
  for (let i = 0; i < values.length; i += width) {
    const x = positions[3 * kept] = values[i];
    const y = positions[3 * kept + 1] = values[i + 1];
    const z = positions[3 * kept + 2] = values[i + 2];
    if (intensity) intensity[kept] = Number.isFinite(values[i + 3]) ? values[i + 3] : 0;
    if (ring) ring[kept] = values[i + 4];
    if (Number.isFinite(x + y + z)) kept++;
  }
  return kept;
}

export function decodeBin(bytes: Uint8Array, name: string): CloudFile {
  const { values, width } = rowLayoutOf(bytes, name);
  const count = values.length / width;
  // A fourth column with negative values is a normal's, and only a ring is always a small integer.
  const hasIntensity = width === 4 ||
    holdsThroughout(values, { width, column: 3 }, (value) => !(value < 0));
  const hasRing = width === 5 &&
    holdsThroughout(values, { width, column: 4 }, (v) => Number.isInteger(v) && v >= 0 && v < 512);
  const fields = [..."xyz", hasIntensity && "intensity", hasRing && "ring"];
  checkPointCount(count, name);
  // In one pass, since a drive's sweeps are read as fast as they were recorded.
  const positions = new Float64Array(3 * count);
  const intensity = hasIntensity ? new Float32Array(count) : undefined;
  const ring = hasRing ? new Uint16Array(count) : undefined;
  const kept = copyFinite({ values, width }, { positions, intensity, ring });
  return {
    count: kept,
    positions: positions.subarray(0, 3 * kept),
    intensity: intensity?.subarray(0, kept),
    ring: ring?.subarray(0, kept),
    fields: Array.from({ length: width }, (_, k) => fields[k] || `column ${k + 1}`),
    ...(width !== 4 && !hasRing || values instanceof Float64Array) && {
      notes: [
        `Its values repeat as rows of ${width} floats of ${
          8 * values.BYTES_PER_ELEMENT
        } bits, taken to start with x y z.`,
      ],
    },
  };
}
