/** 2D scans: tables of angle, range and intensity, or clouds in the x-y plane. */
import { InputError } from "../../errors.ts";
import { extent, median } from "../../estimation/statistics.ts";
import { type Scan, scanFromBeams, scanFromCloud } from "../../lidar/scan.ts";
import { decodeCloud, isTextTable } from "./cloud.ts";
import { cloudFromFields, INTENSITY, inUnit, METRES } from "./cloud_fields.ts";
import { readBytes } from "../files.ts";
import { nameAndUnit, parseTable, type Table } from "../text/table.ts";
import { decodeText } from "../text/text.ts";

const ANGLE = ["angle", "angles", "theta", "azimuth", "bearing"];
const RANGE = ["range", "ranges", "distance", "r"];
const DEGREE = Math.PI / 180;
const RADIANS = {
  rad: 1,
  radian: 1,
  radians: 1,
  deg: DEGREE,
  degree: DEGREE,
  degrees: DEGREE,
  "°": DEGREE,
};

function fromTable({ names, width, column }: Table, file: string): Scan {
  const header = names ?? ["angle", "range", "intensity"].slice(0, width);
  const cells = header.map(nameAndUnit);
  const find = (wanted: readonly string[]): number =>
    cells.findIndex(({ name }) => wanted.includes(name));
  const [angle, range, shade] = [ANGLE, RANGE, INTENSITY].map(find);
  if (angle < 0 || range < 0) {
    if (find(["x"]) < 0) {
      throw new InputError(
        file,
        `has no columns angle and range, nor x and y; only: ${header.join(", ")}`,
      );
    }
    const flat = (index: number): Float64Array => index < width ? column(index) : column(0).fill(0);
    return scanFromCloud(
      cloudFromFields(find(["z"]) < 0 ? [...header, "z"] : header, flat, file),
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

export async function decodeScan(bytes: Uint8Array, name: string): Promise<Scan> {
  return isTextTable(bytes, name)
    ? fromTable(parseTable(decodeText(bytes), name, 2), name)
    : scanFromCloud(await decodeCloud(bytes, name), name);
}

/** Reads a 2D scan. Without a header the columns are angle (rad), range (m) and intensity. */
export async function readScan(path: string): Promise<Scan> {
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
