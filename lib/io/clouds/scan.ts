/** 2D scans: tables of angle, range and intensity, or clouds in the x-y plane. */
import { InputError } from "../../errors.ts";
import { extent, median } from "../../estimation/statistics.ts";
import { type Scan, scanFromBeams, scanFromCloud } from "../../lidar/scan.ts";
import { readBytes } from "../files.ts";
import { nameAndUnit, parseTable, type Table } from "../text/table.ts";
import { decodeText } from "../text/text.ts";
import { decodeCloud, isTextTable } from "./cloud.ts";
import { axesAmong, cloudFromFields, INTENSITY, inUnit, METRES } from "./cloud_fields.ts";
import { ANGLE, ELEVATION, RADIANS, RANGE } from "./table_cloud.ts";

/** A scan, with what had to be assumed in order to read it. */
export interface ScanFile extends Scan {
  readonly notes?: readonly string[];
}

/** Whether most steps between values are within 5 % of the usual one, as a scanner's angles are. */
export function isEvenlyStepped(values: Float64Array): boolean {
  const steps = values.subarray(1).map((value, i) => value - values[i]);
  const usual = median(steps);
  return steps.filter((step) => Math.abs(step - usual) < 0.05 * Math.abs(usual)).length >
    0.7 * steps.length;
}

/** Whether rows without a header are x y, and not angle and range. */
function isCartesian({ column }: Table, file: string): boolean {
  const [first, second] = [column(0), column(1)];
  if (first.length < 3) return false;
  const sweeps = isEvenlyStepped(first.map((x, i) => Math.atan2(second[i], x)));
  if (isEvenlyStepped(first)) return false;
  // Some scanners write -1 for no return; no other range is negative.
  if (sweeps || new Set(second.filter((value) => value < 0)).size > 1) return true;
  // A spinning scanner's angles jitter, but turn one way, apart from starting the next turn.
  const steps = first.subarray(1).map((value, i) => value - first[i]);
  const [back, on] = [-1, 1].map((sign) => steps.filter((step) => sign * step > 0).length);
  if (Math.min(back, on) <= 1) return false;
  throw new InputError(
    file,
    'its first column does not advance as angles do; add a header, "angle range" or "x y"',
  );
}

export function scanFromTable(table: Table, file: string): ScanFile {
  const { names, width, column } = table;
  if (!names && isCartesian(table, file)) {
    const isFlat = width < 3 || !column(2).some(Boolean);
    if (!isFlat) {
      throw new InputError(
        file,
        'its rows start with x y, not angle and range; add a header, such as "x y intensity"',
      );
    }
    return {
      ...scanFromTable({ ...table, names: ["x", "y"], width: 2 }, file),
      notes: [
        "It has no header, and its first column is not evenly stepped, so its rows are read as x y.",
      ],
    };
  }
  const header = names ?? ["angle", "range", "intensity"].slice(0, width);
  const cells = header.map(nameAndUnit);
  const find = (wanted: readonly string[]): number =>
    cells.findIndex(({ name }) => wanted.includes(name));
  const [angle, range, shade] = [ANGLE, RANGE, INTENSITY].map(find);
  const [[x], , [z]] = axesAmong(header);
  const isSpatial = find(ELEVATION) >= 0 && column(find(ELEVATION)).some(Boolean) ||
    z !== undefined && column(z).some(Boolean);
  if (isSpatial && angle >= 0) {
    throw new InputError(file, `is no 2D scan: it has ${header.join(", ")}`);
  }
  if (angle < 0 || range < 0) {
    if (x === undefined) {
      throw new InputError(
        file,
        `has no columns angle and range, nor x and y; only: ${header.join(", ")}`,
      );
    }
    const flat = (index: number): Float64Array => index < width ? column(index) : column(0).fill(0);
    return scanFromCloud(
      cloudFromFields(z === undefined ? [...header, "z"] : header, flat, file),
      file,
    );
  }
  const scaled = (at: number, units: Readonly<Record<string, number>>): Float64Array => {
    const factor = inUnit(header[at], units, file);
    return column(at).map((value) => value * factor);
  };
  const scan = scanFromBeams({
    angles: scaled(angle, RADIANS),
    ranges: scaled(range, METRES),
    intensity: shade < 0 ? undefined : column(shade),
  });
  const [first, last] = extent(scan.angles);
  const usual = median(scan.ranges);
  if (last - first > 7) {
    throw new InputError(
      file,
      `its angles run from ${first} to ${last}, more than a turn in radians; if they are degrees, name the column "angle (deg)"`,
    );
  }
  if (usual > 150 && !cells[range].unit) {
    throw new InputError(
      file,
      `its ranges are around ${usual}, too far for metres; if they are millimetres, name the column "range (mm)"`,
    );
  }
  return scan;
}

export async function decodeScan(bytes: Uint8Array, name: string): Promise<ScanFile> {
  return isTextTable(bytes, name)
    ? scanFromTable(parseTable(decodeText(bytes), name, 2), name)
    : scanFromCloud(await decodeCloud(bytes, name), name);
}

/** Reads a 2D scan. Without a header the columns are angle (rad), range (m) and intensity, or else x y. */
export async function readScan(path: string): Promise<ScanFile> {
  return await decodeScan(await readBytes(path), path);
}

export function encodeScan({ angles, ranges, intensity }: Scan): string {
  const rows = Array.from(
    angles,
    (
      angle,
      i,
    ) => [
      angle.toFixed(7),
      ranges[i].toFixed(4),
      ...intensity ? [+intensity[i].toPrecision(4)] : [],
    ],
  );
  return [["angle (rad)", "range (m)", ...intensity ? ["intensity"] : []], ...rows, []].join("\n");
}
