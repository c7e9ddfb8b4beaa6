/**
 * Giving large arrays back at once. Left to the collector they pile up, by a hundred megabytes and
 * more over a long recording.
 */

/** In bytes. Smaller arrays are not worth the call. */
const LEAST_SIZE = 16384;

/** Frees the memory behind arrays that nothing else refers to. They must not be used afterwards. */
export function release(...arrays: readonly ArrayBufferView[]): void {
  for (const { buffer } of arrays.filter(({ byteLength }) => byteLength >= LEAST_SIZE)) {
    if (buffer instanceof ArrayBuffer && !buffer.detached) buffer.transfer(0);
  }
}

const handedOver = new WeakSet<ArrayBufferView>();

/** Says that an array was made for one caller, who may free it. */
export function handOver(array: ArrayBufferView): void {
  handedOver.add(array);
}

/** {@link release} for an array that may be someone else's, such as a user's image. */
export function releaseIfHandedOver(array: ArrayBufferView): void {
  if (handedOver.has(array)) release(array);
}
