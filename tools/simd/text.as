/** An AssemblyScript kernel that reads rows of decimal numbers. */

const NEWLINE: u32 = 10;
const SPACE: u32 = 32;
const MINUS: u32 = 45;
const POINT: u32 = 46;
const ZERO: u32 = 48;
/** Up to so many digits, one division rounds exactly as a full parser does. */
const MAX_DIGITS = 15;

/**
 * Reads the rows of `width` words in `length` bytes, which end with a newline, into 64-bit floats.
 * Gives their number, or -1 if a row has another width. A word that is no plain decimal is left to
 * the caller: `others` gets their number, and then each one's place among the words, start and end.
 * `powers` holds the powers of ten.
 */
export function plainNumbers(text: usize, length: i32, width: i32, powers: usize, values: usize, others: usize): i32 {
  const end = text + length;
  let count = 0;
  let rowStart = 0;
  let otherCount = 0;
  for (let at = text; at < end;) {
    let byte: u32 = load<u8>(at);
    if (byte <= SPACE) {
      if (byte === NEWLINE && count !== rowStart) {
        rowStart += width;
        if (count !== rowStart) return -1;
      }
      at++;
      continue;
    }
    const start = at;
    const sign = i32(byte === MINUS);
    let whole: i64 = 0;
    let decimals = 0;
    at += sign;
    const first = at;
    for (; (byte = u32(load<u8>(at)) - ZERO) < 10; at++) whole = 10 * whole + byte;
    let digits = i32(at - first);
    if (load<u8>(at) === POINT) {
      const point = ++at;
      for (; (byte = u32(load<u8>(at)) - ZERO) < 10; at++) whole = 10 * whole + byte;
      decimals = i32(at - point);
      digits += decimals;
    }
    if (load<u8>(at) <= SPACE && digits > 0 && digits <= MAX_DIGITS) {
      store<f64>(values + 8 * count++, f64(1 - 2 * sign) * f64(whole) / load<f64>(powers + 8 * decimals));
      continue;
    }
    while (load<u8>(at) > SPACE) at++;
    const entry = others + 4 + 12 * otherCount++;
    store<i32>(entry, count++);
    store<i32>(entry, i32(start - text), 4);
    store<i32>(entry, i32(at - text), 8);
  }
  store<i32>(others, otherCount);
  return count;
}
