/** The LZF stream inside a compressed PCD. Every copy is checked against both buffers. */

/** Each three bytes of input give at most 264 of output. */
export const LZF_MAX_RATIO = 88;

/** The `size` bytes that `input` holds, or nothing if it is damaged or holds another amount. */
export function decompressLzf(input: Uint8Array, size: number): Uint8Array | undefined {
  const output = new Uint8Array(size);
  let read = 0;
  let written = 0;
  while (read < input.length) {
    const control = input[read++];
    let length = control >> 5;
    if (length === 0) {
      if (read + control >= input.length || written + control >= size) return undefined;
      for (let i = 0; i <= control; i++) output[written++] = input[read++];
      continue;
    }
    if (length === 7) length += input[read++];
    let from = written - ((control & 31) << 8) - input[read++] - 1;
    if (!(from >= 0 && written + length + 2 <= size)) return undefined;
    for (let i = 0; i < length + 2; i++) output[written++] = output[from++];
  }
  return written === size ? output : undefined;
}
