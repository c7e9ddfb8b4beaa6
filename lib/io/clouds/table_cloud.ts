/** Clouds from tables and arrays. Columns are taken by position only where they have no names. */
import { InputError } from "../../errors.ts";
import { indices } from "../../estimation/statistics.ts";
import type { NumpyArray } from "../arrays/npy.ts";
import { nameAndUnit, type Table } from "../text/table.ts";
import {
  axesAmong,
  checkPointCount,
  type CloudFile,
  cloudFromFields,
  inUnit,
  METRES,
} from "./cloud_fields.ts";

export const ANGLE = ["angle", "angles", "theta", "azimuth", "bearing"];
export const ELEVATION = ["elevation", "vertical_angle", "altitude", "pitch", "phi"];
export const RANGE = ["range", "ranges", "distance", "r"];
const DEGREE = Math.PI / 180;
export const RADIANS: Readonly<Record<string, number>> = {
  ...{ rad: 1, radian: 1, radians: 1 },
  ...{ deg: DEGREE, degree: DEGREE, degrees: DEGREE, "°": DEGREE },
};
/** An array with more columns than this has its points in the columns, or is no cloud. */
const MAX_COLUMNS = 16;

/** Whether a column counts rows, or holds times since 1970. */
function isIndexOrTime(values: Float64Array): boolean {
  return values.length > 3 && (
    values.every((value, i) => Number.isInteger(value) && value === values[0] + i) ||
    values.every((value, i) => value > 1e8 && value >= (values[i - 1] ?? 0))
  );
}

/** Rows of x y z, and then the intensity. */
function byPosition({ width, column }: Table, name: string): CloudFile {
  if (width > 3 && isIndexOrTime(column(0))) {
    throw new InputError(
      name,
      "its first column is an index or a time, not x; give the columns names",
    );
  }
  const usual = ["x", "y", "z", "intensity"];
  return cloudFromFields(indices(width).map((i) => usual[i] ?? `column ${i + 1}`), column, name);
}

/**
 * Azimuth, elevation and range, in radians as ROS has them. Sensors' own programs write degrees, and
 * some of them count clockwise, which would mirror the cloud; so degrees give nothing.
 */
function fromPolar(
  names: readonly string[],
  { column }: Table,
  file: string,
): CloudFile | undefined {
  const found = [["azimuth"], ["elevation"], RANGE].map((wanted) =>
    names.findIndex((cell) => wanted.includes(nameAndUnit(cell).name))
  );
  if (found.includes(-1)) return undefined;
  const [azimuth, elevation, range] = found.map(column);
  const isRadians = found.slice(0, 2).every((at) => inUnit(names[at], RADIANS, file) === 1) &&
    !azimuth.some((angle) => Math.abs(angle) > 2.001 * Math.PI) &&
    !elevation.some((angle) => Math.abs(angle) > Math.PI / 2);
  if (!isRadians) return undefined;
  const metres = inUnit(names[found[2]], METRES, file);
  const axes = [
    range.map((r, i) => metres * r * Math.cos(elevation[i]) * Math.cos(azimuth[i])),
    range.map((r, i) => metres * r * Math.cos(elevation[i]) * Math.sin(azimuth[i])),
    range.map((r, i) => metres * r * Math.sin(elevation[i])),
  ];
  return {
    ...cloudFromFields([..."xyz", ...names], (k) => axes[k] ?? column(k - 3), file),
    fields: names,
    notes: [
      "Its angles are read as radians: azimuth counter-clockwise from x, elevation up from level.",
    ],
  };
}

export function cloudFromTable(table: Table, name: string): CloudFile {
  const { names, isTitled, column } = table;
  if (!names) return byPosition(table, name);
  if (axesAmong(names).some(({ length }) => length > 0)) {
    return cloudFromFields(names, column, name);
  }
  const cloud = fromPolar(names, table, name) ?? (isTitled ? byPosition(table, name) : undefined);
  if (cloud) return cloud;
  throw new InputError(name, `has no columns x, y and z, only: ${names.join(", ")}`);
}

/** An array of N×3 or wider, of H×W×3 or wider, of 3×N, or with fields named x, y and z. */
export function cloudFromArray({ shape, fields, values }: NumpyArray, name: string): CloudFile {
  checkPointCount(shape.slice(0, fields[0] ? undefined : -1).reduce((a, b) => a * b, 1), name);
  if (fields[0]) return cloudFromFields(fields, values, name);
  const isRow = (size = 0): boolean => size >= 3 && size <= MAX_COLUMNS;
  const isTransposed = shape.length === 2 && !isRow(shape[1]) && isRow(shape[0]) &&
    shape[1] > MAX_COLUMNS;
  const width = shape.at(isTransposed ? 0 : -1)!;
  if (shape.length < 2 || !isRow(width)) {
    throw new InputError(
      name,
      `its array is ${shape.join("×")}, expected N×3 or a few columns more`,
    );
  }
  const all = values(0);
  const count = all.length / width;
  checkPointCount(count, name);
  const column = (k: number): Float64Array =>
    new Float64Array(count).map((_, i) => all[isTransposed ? k * count + i : i * width + k]);
  return byPosition({ width, column }, name);
}
