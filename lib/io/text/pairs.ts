/** Clicked scan-to-pixel pairs: a table of x, y, u, v. */
import { InputError } from "../../errors.ts";
import { indices } from "../../estimation/statistics.ts";
import type { ScanPixelPair } from "../../recording/recording.ts";
import { axesAmong, inUnit, METRES } from "../clouds/cloud_fields.ts";
import { readBytes } from "../files.ts";
import { nameAndUnit, parseTable } from "./table.ts";
import { decodeText } from "./text.ts";

const COLUMNS = ["x", "y", "u", "v"];

/** Without a header the columns are x and y in metres, then u and v in pixels of the raw image. */
export async function readPairs(path: string): Promise<ScanPixelPair[]> {
  const table = parseTable(decodeText(await readBytes(path)), path, 4);
  const { names = COLUMNS, width, column } = table;
  if (width > names.length) {
    throw new InputError(
      path,
      `has ${width} columns and no header; name x, y, u and v in a first row`,
    );
  }
  const [, , [z]] = axesAmong(names);
  if (z !== undefined && column(z).some(Boolean)) {
    throw new InputError(
      path,
      `its column ${names[z]} is not zero, and a 2D scan's points have z = 0`,
    );
  }
  const [x, y, u, v] = COLUMNS.map((wanted, k) => {
    const at = names.findIndex((cell) => nameAndUnit(cell).name === wanted);
    if (at < 0) throw new InputError(path, `has no column ${wanted}, only: ${names.join(", ")}`);
    const factor = k < 2 ? inUnit(names[at], METRES, path) : 1;
    return column(at).map((value) => value * factor);
  });
  return indices(x.length).map((i) => {
    if (!Number.isFinite(x[i] + y[i] + u[i] + v[i])) {
      throw new InputError(path, `pair ${i + 1} lacks a number`);
    }
    return { point: [x[i], y[i]], pixel: [u[i], v[i]] };
  });
}

export function encodePairs(pairs: readonly ScanPixelPair[]): string {
  return [COLUMNS, ...pairs.map(({ point, pixel }) => [...point, ...pixel]), []].join("\n");
}
