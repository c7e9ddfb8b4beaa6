/** A quick way through text that holds nothing but rows of plain decimal numbers. */
import { parseNumber } from "./text.ts";

const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
const NEWLINE = 10;
const SPACE = 32;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

/** Fills `values` with rows of `width`. False if the text is anything else, and the careful reader must say what. */
export function readPlainNumbers(bytes: Uint8Array, values: Float64Array, width: number): boolean {
  const end = bytes.length;
  let count = 0;
  let rowStart = 0;
  for (let at = 0; at <= end;) {
    let byte = at < end ? bytes[at] : NEWLINE;
    if (byte <= SPACE) {
      if (byte === NEWLINE && count !== rowStart && count !== (rowStart += width)) return false;
      at++;
      continue;
    }
    const start = at;
    const isNegative = byte === MINUS;
    let whole = 0;
    let digits = 0;
    let pointAt = -1;
    let isPlain = true;
    for (at += +isNegative; at < end && (byte = bytes[at]) > SPACE; at++) {
      if (byte >= ZERO && byte <= ZERO + 9) {
        whole = 10 * whole + (byte - ZERO);
        digits++;
      } else if (byte === POINT && pointAt < 0) pointAt = digits;
      else isPlain = false;
    }
    // Up to 15 digits, one division rounds exactly as a full parser does.
    const value = isPlain && digits > 0 && digits <= 15
      ? (isNegative ? -whole : whole) / POWERS[pointAt < 0 ? 0 : digits - pointAt]
      : at - start < 40
      ? parseNumber(String.fromCharCode(...bytes.subarray(start, at)))
      : undefined;
    if (value === undefined || count === values.length) return false;
    values[count++] = value;
  }
  return count === values.length;
}
