/** A quick way through text that holds nothing but rows of plain decimal numbers. */
import { withScratch } from "../../simd/kernels.ts";
import { parseNumber } from "./text.ts";

const POWERS = Float64Array.from({ length: 16 }, (_, k) => Number(`1e${k}`));
const NEWLINE = 10;
/** In bytes: so much text is read at a time, which stays in the processor's cache. */
const BAND = 65536;
/** A longer word is no number. */
const MAX_WORD = 40;

/** Fills `values` with rows of `width`. False if the text is anything else, and the careful reader must say what. */
export function readPlainNumbers(bytes: Uint8Array, values: Float64Array, width: number): boolean {
  return withScratch((scratch) => {
    const mostWords = BAND / 2 + 1;
    const [text, powers, numbers, others] = [
      BAND + 1,
      POWERS.byteLength,
      8 * mostWords,
      12 * mostWords + 4,
    ]
      .map((size) => scratch.reserve(size));
    scratch.doubles(powers, POWERS.length).set(POWERS);
    let filled = 0;
    for (let at = 0; at < bytes.length;) {
      const most = bytes.subarray(at, at + BAND);
      const band = at + BAND >= bytes.length
        ? most
        : most.subarray(0, most.lastIndexOf(NEWLINE) + 1);
      const copy = scratch.bytes(text, band.length + 1);
      copy.set(band);
      copy[band.length] = NEWLINE;
      const count = scratch.kernels.plainNumbers(text, copy.length, width, powers, numbers, others);
      if (band.length === 0 || count < 0 || filled + count > values.length) return false;
      values.set(scratch.doubles(numbers, count), filled);
      const words = scratch.integers(others + 4, 3 * scratch.integers(others, 1)[0]);
      for (let k = 0; k < words.length; k += 3) {
        const word = band.subarray(words[k + 1], words[k + 2]);
        const value = word.length < MAX_WORD
          ? parseNumber(String.fromCharCode(...word))
          : undefined;
        if (value === undefined) return false;
        values[filled + words[k]] = value;
      }
      filled += count;
      at += band.length;
    }
    return filled === values.length;
  });
}
