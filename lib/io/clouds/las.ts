/** LAS 1.0 to 1.4, and LAZ through `laz-perf`, which is loaded on first use. */
import { InputError } from "../../errors.ts";
import { checkPointCount, type CloudFile, cloudFromFields } from "./cloud_fields.ts";
import { readColumn, viewOf } from "./columns.ts";

const SHORTEST_HEADER = 227;
const SHORTEST_RECORD = 20;
/** Far beyond what LAZ achieves, and low enough to refuse a false count before allocating. */
const MAX_RATIO = 500;

/** `laz-perf` does not decode these. */
const WAVEFORM_FORMATS = [4, 5, 9, 10];

let decoder: ReturnType<typeof import("laz-perf").createLazPerf> | undefined;

async function decompress(
  bytes: Uint8Array,
  { count, stride }: { count: number; stride: number },
  file: string,
): Promise<Uint8Array> {
  decoder ??= import("laz-perf").then(({ createLazPerf }) =>
    createLazPerf({ print(): void {}, printErr(): void {} })
  );
  const laz = await decoder;
  const records = new Uint8Array(count * stride);
  try {
    const reader = new laz.LASZip();
    const input = laz._malloc(bytes.length);
    const record = laz._malloc(65536);
    laz.HEAPU8.set(bytes, input);
    reader.open(input, bytes.length);
    for (let i = 0; i < count; i++) {
      reader.getPoint(record);
      records.set(laz.HEAPU8.subarray(record, record + stride), i * stride);
    }
    reader.delete();
    laz._free(input);
    laz._free(record);
  } catch {
    // Its memory may be in any state now.
    decoder = undefined;
    throw new InputError(file, "the compressed points are truncated or damaged");
  }
  return records;
}

/** Coordinates stay doubles from the stored integers on, so map coordinates keep their millimetres. */
export async function decodeLas(bytes: Uint8Array, file: string): Promise<CloudFile> {
  if (bytes.length < SHORTEST_HEADER) {
    throw new InputError(file, "is truncated inside its LAS header");
  }
  const view = viewOf(bytes);
  const start = view.getUint32(96, true);
  const stride = view.getUint16(105, true);
  const isCompressed = bytes[104] >= 64;
  const hasLongCount = bytes[25] >= 4 && bytes.length >= 255;
  const count = (hasLongCount && Number(view.getBigUint64(247, true))) || view.getUint32(107, true);
  const format = bytes[104] & 63;
  if (isCompressed && WAVEFORM_FORMATS.includes(format)) {
    throw new InputError(
      file,
      `point format ${format} is not supported in LAZ, as it has waveforms; unpack it to LAS`,
    );
  }
  if (stride < SHORTEST_RECORD) {
    throw new InputError(file, `its points have ${stride} bytes, fewer than any LAS format`);
  }
  if (
    start > bytes.length || count * stride > (bytes.length - start) * (isCompressed ? MAX_RATIO : 1)
  ) {
    throw new InputError(
      file,
      `is truncated: the header promises ${count} points, and the file has ${bytes.length} bytes`,
    );
  }
  checkPointCount(count, file);
  const records = isCompressed
    ? await decompress(bytes, { count, stride }, file)
    : bytes.subarray(start);
  return cloudFromFields(["x", "y", "z", "intensity"], (k) => {
    if (k === 3) return readColumn(records, "U2", { start: 12, stride, count });
    const gain = view.getFloat64(131 + 8 * k, true);
    const offset = view.getFloat64(155 + 8 * k, true);
    return readColumn(records, "I4", { start: 4 * k, stride, count }).map((value) =>
      value * gain + offset
    );
  }, file);
}
