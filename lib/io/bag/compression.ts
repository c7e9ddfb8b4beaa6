/** The compressions that bags use. */
// @ts-types="@types/lz4js"
import lz4 from "lz4js";
import bzip from "seek-bzip";
import { decompress as unzstd } from "fzstd";
import { viewOf } from "../clouds/columns.ts";
import { checkedSize } from "./container.ts";

type Decompress = (bytes: Uint8Array, size: number | bigint) => Uint8Array;

const ZSTD_MARK = 0xfd2fb528;
const ZSTD_BLOCK_BYTES = 2 ** 17;

/** The most memory that zstd data can take to unpack, from its headers alone (RFC 8878, 3.1). */
function zstdBound(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  let total = 0;
  let largestClaim = 0;
  for (let at = 0; at < bytes.length;) {
    if (view.getUint32(at, true) !== ZSTD_MARK) {
      // A skippable frame.
      at += 8 + view.getUint32(at + 4, true);
      continue;
    }
    const flags = bytes[at + 4];
    const hasWindow = (flags & 32) === 0;
    const window = hasWindow ? 2 ** (10 + (bytes[at + 5] >> 3)) * (1 + (bytes[at + 5] & 7) / 8) : 0;
    at += 5 + +hasWindow + [0, 1, 2, 4][flags & 3];
    const sizeBytes = [+!hasWindow, 2, 4, 8][flags >> 6];
    const claimed = bytes.subarray(at, at += sizeBytes).reduceRight(
      (high, low) => 256 * high + low,
      0,
    );
    largestClaim = Math.max(largestClaim, window, claimed);
    for (let isLast = false; !isLast;) {
      const header = view.getUint16(at, true) | view.getUint8(at + 2) << 16;
      const [kind, size] = [header >> 1 & 3, header >> 3];
      isLast = (header & 1) === 1;
      total += kind === 2 ? ZSTD_BLOCK_BYTES : size;
      at += 3 + (kind === 1 ? 1 : size);
    }
    at += flags & 4;
  }
  return Math.max(total, largestClaim);
}

function checkedZstd(bytes: Uint8Array): Uint8Array {
  checkedSize(zstdBound(bytes), bytes.length);
  return bytes;
}

export const DECOMPRESS: Readonly<Record<"lz4" | "bz2" | "zstd", Decompress>> = {
  lz4(bytes, size): Uint8Array {
    const whole = lz4.decompress(bytes, checkedSize(size, bytes.length));
    if (whole.length !== Number(size)) {
      throw new RangeError("an lz4 chunk is shorter than it claims");
    }
    return whole;
  },
  bz2: (bytes, size) =>
    new Uint8Array(bzip.decode(bytes, new Uint8Array(checkedSize(size, bytes.length)))),
  zstd: (bytes, size) =>
    unzstd(checkedZstd(bytes), new Uint8Array(checkedSize(size, bytes.length))),
};

/** ROS 2 can compress each message on its own. Plain CDR never starts with zstd's mark. */
export function unpackMessage(bytes: Uint8Array): Uint8Array {
  return bytes.length > 4 && viewOf(bytes).getUint32(0, true) === ZSTD_MARK
    ? unzstd(checkedZstd(bytes))
    : bytes;
}
