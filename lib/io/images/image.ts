/** Image files. `sharp`, which is loaded on first use, decodes all but BMP and Netpbm. */
import { InputError, messageOf } from "../../errors.ts";
import type { RangeImage } from "../../lidar/range_image.ts";
import { handOver, release } from "../../release.ts";
import { type Image, shadeIndices, toGray } from "../../vision/image.ts";
import { readBytes } from "../files.ts";
import { pngStorage, withoutPalette } from "./png.ts";
import {
  decodeBmp,
  decodeNetpbm,
  isBmp,
  isNetpbm,
  MAX_PIXELS,
  type Pixels,
} from "./uncompressed.ts";

let loadingSharp: Promise<typeof import("sharp")> | undefined;

/** An `import` waits for the event loop even when the module is loaded, and a kept promise does not. */
async function loadSharp(): Promise<typeof import("sharp").default> {
  return (await (loadingSharp ??= import("sharp"))).default;
}

/** The extensions of the images that are read. */
export const IMAGE_FILE = /\.(png|jpe?g|bmp|tiff?|p[gpn]m|webp)$/i;

/** Whether bytes start like a PNG, JPEG, TIFF, WebP, BMP, PGM or PPM. */
export function isImage(bytes: Uint8Array): boolean {
  const start = String.fromCharCode(...bytes.subarray(0, 12));
  return ["\x89P", "\xff\xd8", "II*\0", "MM\0*"].some((mark) => start.startsWith(mark)) ||
    /^RIFF.{4}WEBP/s.test(start) || isBmp(bytes) || isNetpbm(bytes);
}

/** Cameras put 10 or 12 bits in a 16-bit file, so the brightest value sets the scale. */
export function toEightBits(deep: Uint16Array): Uint8Array {
  const gain = 255 / deep.reduce((most, value) => Math.max(most, value), 1);
  const data = new Uint8Array(deep.length);
  for (let i = 0; i < data.length; i++) data[i] = deep[i] * gain + 0.5;
  return data;
}

/** Pixels are taken as stored: an EXIF orientation would turn the image under its intrinsics. */
async function decodePixels(
  bytes: Uint8Array,
  name: string,
): Promise<Pixels> {
  if (!isImage(bytes)) {
    throw new InputError(name, "is not a PNG, JPEG, TIFF, WebP, BMP, PGM or PPM image");
  }
  if (isBmp(bytes)) return decodeBmp(bytes, name);
  if (isNetpbm(bytes)) return decodeNetpbm(bytes, name);
  const sharp = await loadSharp();
  try {
    const input = sharp(bytes, { limitInputPixels: MAX_PIXELS, failOn: "error", ignoreIcc: true });
    const stored = pngStorage(bytes) ?? await input.metadata();
    const isDeep = stored.depth === "ushort";
    if (!isDeep && stored.depth !== "uchar") {
      throw new InputError(
        name,
        `its pixels are of type ${stored.depth}; 8 and 16 bits without a sign are read`,
      );
    }
    const channels = stored.channels < 3 ? 1 : 3;
    const space = channels === 1 ? (isDeep ? "grey16" : "b-w") : isDeep ? "rgb16" : "srgb";
    const { data, info: { width, height } } = await input.removeAlpha().toColourspace(space)
      .raw({ depth: isDeep ? "ushort" : "uchar" }).toBuffer({ resolveWithObject: true });
    const pixels = isDeep
      ? new Uint16Array(new Uint8Array(data).buffer)
      : new Uint8Array(data.buffer, data.byteOffset, data.length);
    return { width, height, channels, data: pixels };
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = messageOf(error).split("\n")[0];
    throw new InputError(name, `the image is truncated, damaged or too large (${cause})`);
  }
}

export async function decodeImage(bytes: Uint8Array, name: string): Promise<Image> {
  const { data, ...shape } = await decodePixels(bytes, name);
  return { ...shape, data: data instanceof Uint16Array ? toEightBits(data) : data };
}

/** Reads a 16-bit gray image with its counts unchanged. */
export async function readRangeImage(path: string): Promise<RangeImage> {
  const { width, height, channels, data } = await decodePixels(await readBytes(path), path);
  if (channels === 1 && data instanceof Uint16Array) return { width, height, data };
  throw new InputError(path, "is no range image: expected one channel of 16 bits");
}

export async function encodeRangeImage({ width, height, data }: RangeImage): Promise<Uint8Array> {
  const sharp = await loadSharp();
  return new Uint8Array(
    await sharp(data, { raw: { width, height, channels: 1 } }).toColourspace("grey16").png()
      .toBuffer(),
  );
}

/** Reads a PNG, JPEG, TIFF, WebP, BMP, PGM or PPM as 8-bit gray or RGB. */
export async function readImage(path: string): Promise<Image> {
  return await decodeImage(await readBytes(path), path);
}

/** {@link readImage} in gray, for a caller who may free it. */
export async function readGrayImage(path: string): Promise<Image> {
  const bytes = await readBytes(path);
  const split = withoutPalette(bytes);
  const image = await decodeImage(split?.indices ?? bytes, path);
  const gray = split ? shadeIndices(image, split.palette) : toGray(image);
  release(bytes);
  if (split) release(split.indices);
  if (gray !== image) release(image.data);
  handOver(gray.data);
  return gray;
}

export async function encodeImage(image: Image, format: "png" | "jpeg"): Promise<Uint8Array> {
  const sharp = await loadSharp();
  const { width, height, channels, data } = image;
  const input = sharp(data, { raw: { width, height, channels } })
    .toColourspace(channels === 1 ? "b-w" : "srgb");
  return new Uint8Array(
    await (format === "png" ? input.png() : input.jpeg({ quality: 90 })).toBuffer(),
  );
}
