/** A file that may hold a cloud or a 2D scan. */
import { orUndefined } from "../../errors.ts";
import { nameAndUnit, parseTable, type Table } from "../text/table.ts";
import { decodeText } from "../text/text.ts";
import { decodeCloud, isTextTable } from "./cloud.ts";
import { axesAmong, type CloudFile } from "./cloud_fields.ts";
import { isEvenlyStepped, type ScanFile, scanFromTable } from "./scan.ts";
import { ANGLE, cloudFromTable, ELEVATION } from "./table_cloud.ts";

/** A table is a scan if it names an angle, has two columns, or has a first that advances evenly. */
export async function decodePoints(bytes: Uint8Array, name: string): Promise<CloudFile | ScanFile> {
  if (!isTextTable(bytes, name)) return await decodeCloud(bytes, name);
  const text = decodeText(bytes);
  const table = orUndefined(() => parseTable(text, name, 3)) ?? parseTable(text, name, 2);
  const { names, width } = table;
  const has = (wanted: readonly string[]): boolean =>
    names?.some((cell) => wanted.includes(nameAndUnit(cell).name)) ?? false;
  const [x, , z] = axesAmong(names ?? []).map(({ length }) => length > 0);
  const isScan = width === 2 ||
    (names ? !z && (x || has(ANGLE) && !has(ELEVATION)) : width === 3 && isSweep(table));
  return isScan ? scanFromTable(table, name) : cloudFromTable(table, name);
}

function isSweep({ column }: Table): boolean {
  const first = column(0);
  return first.length > 8 && isEvenlyStepped(first) && !column(1).some((range) => range < -1);
}
