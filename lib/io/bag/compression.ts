/** The compressions that bags use. */
// @ts-types="@types/lz4js"
import lz4 from "lz4js";
import bzip from "seek-bzip";
import { decompress as unzstd } from "fzstd";
import { viewOf } from "../clouds/columns.ts";
import { checkedSize } from "./container.ts";

type Decompress = (bytes: Uint8Array, size: number | bigint) => Uint8Array;

export const DECOMPRESS: Readonly<Record<"lz4" | "bz2" | "zstd", Decompress>> = {
  lz4(bytes, size): Uint8Array {
    const whole = lz4.decompress(bytes, checkedSize(size));
    if (whole.length !== Number(size)) {
      throw new RangeError("an lz4 chunk is shorter than it claims");
    }
    return whole;
  },
  bz2: (bytes, size) => new Uint8Array(bzip.decode(bytes, new Uint8Array(checkedSize(size)))),
  zstd: (bytes, size) => unzstd(bytes, new Uint8Array(checkedSize(size))),
};

/** ROS 2 can compress each message on its own. Plain CDR never starts with zstd's mark. */
export function unpackMessage(bytes: Uint8Array): Uint8Array {
  return bytes.length > 4 && viewOf(bytes).getUint32(0, true) === 0xfd2fb528
    ? unzstd(bytes)
    : bytes;
}
