/** From a file's named columns to a cloud, whatever the format. */
import { InputError } from "../errors.ts";
import type { PointCloud } from "../lidar/cloud.ts";
import { nameAndUnit } from "./table.ts";

/** A cloud with the names of all the fields that its file has. */
export interface CloudFile extends PointCloud {
  readonly fields: readonly string[];
}

const METRES: Readonly<Record<string, number>> = { m: 1, cm: 0.01, mm: 0.001 };
const INTENSITY = ["intensity", "reflectivity", "reflectance", "intensities", "remission", "i"];
const RING = ["ring", "laser_id", "channel", "laser_number"];

/** Finds fields by their usual names, in any case and order. Rows without finite x, y, z drop out. */
export function cloudFromFields(
  fields: readonly string[],
  column: (index: number) => ArrayLike<number>,
  file: string,
): CloudFile {
  const parsed = fields.map(nameAndUnit);
  const find = (names: readonly string[]): number | undefined =>
    names.map((name) => parsed.findIndex((field) => field.name === name)).find((at) => at >= 0);
  const axes = ["x", "y", "z"].map((axis) => {
    const at = find([axis]);
    if (at === undefined) {
      throw new InputError(file, `has no field ${axis}, only: ${fields.join(", ")}`);
    }
    const { unit = "m" } = parsed[at];
    if (!Object.hasOwn(METRES, unit)) {
      throw new InputError(file, `${fields[at]}: the unit is not m, cm or mm`);
    }
    return { values: column(at), metres: METRES[unit] };
  });
  const [x, y, z] = axes.map((axis) => axis.values), kept = new Int32Array(x.length);
  let count = 0;
  for (let i = 0; i < x.length; i++) if (Number.isFinite(x[i] + y[i] + z[i])) kept[count++] = i;
  const positions = new Float64Array(3 * count);
  axes.forEach(({ values, metres }, axis) => {
    for (let k = 0; k < count; k++) positions[3 * k + axis] = values[kept[k]] * metres;
  });
  const optional = <T extends Float32Array | Uint16Array>(
    names: readonly string[],
    out: T,
  ): T | undefined => {
    const at = find(names);
    if (at === undefined) return undefined;
    const values = column(at);
    for (let k = 0; k < count; k++) out[k] = Number.isFinite(values[kept[k]]) ? values[kept[k]] : 0;
    return out;
  };
  const intensity = optional(INTENSITY, new Float32Array(count));
  return { count, positions, intensity, ring: optional(RING, new Uint16Array(count)), fields };
}
