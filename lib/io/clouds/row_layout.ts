/**
 * The row layout of a file that is nothing but floats. Values that lie one row apart are of the
 * same quantity, and so differ less than values at any other distance.
 */
import { InputError } from "../../errors.ts";
import { indices, mean } from "../../estimation/statistics.ts";

export type Floats = Float32Array | Float64Array;

const WIDTHS = [3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
const SAMPLED_ROWS = 512;
/** With fewer values, differences say nothing. */
const MIN_VALUES = 96;
/** At the row's width, values differ by at most this share of what they do at any other distance. */
const MAX_CONTRAST = 0.9;
/** Bytes of another type, read as floats, scatter far outside these sizes of a coordinate. */
const COORDINATE = { least: 1e-18, most: 1e8, share: 0.98 };

/** A larger difference counts as this much. */
const MAX_GAP = 1e3;
/** Well short of overflowing. */
const FULL_PRODUCT = 1e300;

/** Rows spread over a file. The step is odd, so that both even and odd rows are among them. */
export function sampledRows({ length }: Floats, width: number): number[] {
  const count = Math.floor(length / width);
  const step = Math.floor(count / SAMPLED_ROWS) | 1;
  return indices(Math.ceil(count / step)).map((k) => k * step);
}

/** For each distance, how much values that far apart differ. Large differences count for little more. */
function differences(values: Floats): number[] {
  const reach = WIDTHS.at(-1)!;
  const count = values.length - reach;
  // A step with no factor in common with any width visits every column equally.
  let step = Math.max(1, Math.floor(count / (8 * SAMPLED_ROWS)));
  while ([2, 3, 5, 7, 11].some((factor) => step % factor === 0)) step++;
  return indices(reach + 1).map((lag) => lag === 0 ? 0 : logGaps(values, { count, step, lag }));
}

/** The sum of `log(1 + gap)`, by way of products, since logarithms are slow. */
function logGaps(
  values: Floats,
  { count, step, lag }: Record<"count" | "step" | "lag", number>,
): number {
  let total = 0;
  let product = 1;
  for (let i = 0; i < count; i += step) {
    product *= 1 + (Math.min(MAX_GAP, Math.abs(values[i] - values[i + lag])) || 0);
    if (product < FULL_PRODUCT) continue;
    total += Math.log(product);
    product = 1;
  }
  return total + Math.log(product);
}

/** Whether even and odd rows hold the same kinds of value. If not, they are halves of one row. */
function halvesAreAlike(values: Floats, width: number): boolean {
  const rows = sampledRows(values, 2 * width);
  const gap = (column: number, test: (value: number) => boolean): number =>
    Math.abs(mean(rows.map((row) => {
      const at = 2 * width * row + column;
      return +test(values[at]) - +test(values[at + width]);
    })));
  return [0, 1].every((column) =>
    gap(column, (value) => value < 0) < 0.25 && gap(column, (value) => Math.abs(value) <= 1) < 0.4
  ) && indices(width).every((column) => gap(column, Number.isInteger) < 0.7);
}

/** The width at which the values repeat, if they clearly do. */
function periodOf(values: Floats): number | undefined {
  if (values.length < MIN_VALUES) return undefined;
  const byLag = differences(values);
  return WIDTHS.find((width) => {
    const others = byLag.filter((_, lag) => lag % width !== 0);
    return byLag[width] < MAX_CONTRAST * Math.min(...others) && halvesAreAlike(values, width);
  });
}

function startsWithCoordinates(values: Floats, width: number): boolean {
  const isLikely = (value: number): boolean =>
    value === 0 || !Number.isFinite(value) ||
    Math.abs(value) > COORDINATE.least && Math.abs(value) < COORDINATE.most;
  const rows = sampledRows(values, width);
  return mean(rows.map((row) => +values.subarray(row * width, row * width + 3).every(isLikely))) >=
    COORDINATE.share;
}

/** Whether the second half of each row could be a point too: signed, not whole, and no unit normal. */
function mayHoldTwoPoints(values: Floats, width: number): boolean {
  if (width < 6 || width % 2 === 1) return false;
  const halves = sampledRows(values, width).map((row) => {
    const start = (row + 0.5) * width;
    return values.subarray(start, start + 3);
  });
  return mean(halves.map((half) => +(!half.some(Number.isInteger) && Math.hypot(...half) > 1.01))) >
      0.5 &&
    halves.some((half) => half.some((value) => value < 0));
}

export function rowLayoutOf(bytes: Uint8Array, name: string): { values: Floats; width: number } {
  const { buffer, byteOffset } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const singles = new Float32Array(buffer, byteOffset, Math.floor(bytes.length / 4));
  const doubles = new Float64Array(buffer, byteOffset, Math.floor(bytes.length / 8));
  const fits = (values: Floats, width: number): boolean =>
    bytes.length % (values.BYTES_PER_ELEMENT * width) === 0;
  for (const values of [singles, doubles]) {
    const width = periodOf(values);
    if (!width || !startsWithCoordinates(values, width)) continue;
    if (mayHoldTwoPoints(values, width)) {
      throw new InputError(
        name,
        `its rows may have ${width / 2} floats or ${width}; save it as PCD, PLY or .npy`,
      );
    }
    if (fits(values, width)) return { values, width };
    throw new InputError(
      name,
      `its values repeat as rows of ${width} floats, but its ${bytes.length} bytes are no whole number of them; the file may be truncated`,
    );
  }
  // A few points show no period, but their size may allow only one usual width.
  const possible = [3, 4, 5].filter((width) => fits(singles, width));
  if (
    singles.length < MIN_VALUES && possible.length === 1 &&
    startsWithCoordinates(singles, possible[0])
  ) {
    return { values: singles, width: possible[0] };
  }
  throw new InputError(
    name,
    `its ${bytes.length} bytes show no rows of 3 to 12 floats that start with x y z; ` +
      "it may be truncated or of another layout, so save it as PCD, PLY or .npy",
  );
}
