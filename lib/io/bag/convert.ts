/** Sensor messages as clouds, scans, images and cameras. `name` is for messages. */
import { InputError } from "../../errors.ts";
import type { Camera } from "../../geometry/camera.ts";
import { type Scan, scanFromBeams } from "../../lidar/scan.ts";
import { blurRegion, type Image } from "../../vision/image.ts";
import { checkPointCount, type CloudFile, cloudFromFields } from "../clouds/cloud_fields.ts";
import { type NumberType, readColumn, sizeOf, viewOf } from "../clouds/columns.ts";
import { decodeImage, toEightBits } from "../images/image.ts";
import { toCamera } from "../calibration/intrinsics.ts";
import { quote } from "../text/text.ts";
import type {
  CameraMessage,
  CloudMessage,
  CompressedMessage,
  ImageMessage,
  ScanMessage,
} from "./messages.ts";

/** By PointField's `datatype`, from 1. */
const FIELD_TYPES: readonly NumberType[] = [
  "I1",
  "U1",
  "I2",
  "U2",
  "I4",
  "U4",
  "F4",
  "F8",
  "I8",
  "U8",
];

export function cloudOf(message: CloudMessage, name: string): CloudFile {
  const { width, height, fields, data, point_step: stride } = message;
  // Some drivers leave row_step at 0 or at the whole length. It matters only between rows.
  const rowBytes = height > 1 && message.row_step * height <= data.length
    ? Math.max(message.row_step, width * stride)
    : width * stride;
  if (height * Math.max(width, rowBytes) > data.length) {
    throw new InputError(
      name,
      `promises ${width}×${height} points of ${stride} bytes, and holds ${data.length} bytes`,
    );
  }
  checkPointCount(width * height, name);
  return cloudFromFields(fields.map((field) => field.name), (k) => {
    const { offset, datatype } = fields[k];
    const type = FIELD_TYPES[datatype - 1];
    const values = new Float64Array(width * height);
    if (!type || offset + sizeOf(type) > stride) {
      throw new InputError(
        name,
        `the field ${quote(fields[k].name)} has an unknown type, or lies outside its point`,
      );
    }
    for (let row = 0; row < height && width > 0; row++) {
      values.set(
        readColumn(data, type, {
          start: row * rowBytes + offset,
          stride,
          count: width,
          isLittle: !message.is_bigendian,
        }),
        row * width,
      );
    }
    return values;
  }, name);
}

/** Ranges outside the sensor's stated limits are no returns. */
export function scanOf(
  { angle_min, angle_increment, range_min, range_max, ranges, intensities }: ScanMessage,
): Scan {
  return scanFromBeams({
    angles: Float64Array.from(ranges, (_, i) => angle_min + i * angle_increment),
    ranges: ranges.map((range) => range >= range_min && range <= range_max ? range : NaN),
    intensity: intensities.length === ranges.length ? intensities : undefined,
  });
}

/** The bytes of a pixel, and which of them are red, green and blue, or gray. */
const LAYOUTS: readonly (readonly [RegExp, number, readonly number[]])[] = [
  [/^(mono8|8uc1|bayer_\w{4}8)$/, 1, [0]],
  [/^(mono16|16uc1|bayer_\w{4}16)$/, 2, []],
  [/^rgb8$/, 3, [0, 1, 2]],
  [/^(bgr8|8uc3)$/, 3, [2, 1, 0]],
  [/^rgba8$/, 4, [0, 1, 2]],
  [/^(bgra8|8uc4)$/, 4, [2, 1, 0]],
  [/^(yuv422|uyvy)$/, 2, [1]],
  [/^(yuv422_yuy2|yuyv)$/, 2, [0]],
];

/** Any 3×3 binomial window of a Bayer mosaic holds red, green and blue as 1 : 2 : 1, and is centred on its pixel. */
function grayOfMosaic(mosaic: Image): Image {
  const { width, height } = mosaic;
  return {
    ...mosaic,
    data: new Uint8Array(blurRegion(mosaic, { left: 0, top: 0, width, height }, 3).data),
  };
}

function rawImage(
  { width, height, encoding, step, data, is_bigendian }: ImageMessage,
  name: string,
): Image {
  const layout = LAYOUTS.find(([pattern]) => pattern.test(encoding.toLowerCase()));
  if (!layout) {
    throw new InputError(
      name,
      `its encoding is ${quote(encoding)}; mono, rgb, bgr, Bayer and YUV 4:2:2 are read`,
    );
  }
  const [, size, order] = layout;
  const stride = Math.max(step, width * size);
  if (width * height === 0 || stride * height > data.length) {
    throw new InputError(
      name,
      `promises ${width}×${height} pixels of ${encoding}, and holds ${data.length} bytes`,
    );
  }
  const view = viewOf(data);
  const channels = order.length === 3 ? 3 : 1;
  const pixels = new (order.length > 0 ? Uint8Array : Uint16Array)(width * height * channels);
  for (let y = 0, i = 0; y < height; y++) {
    for (let at = y * stride, end = at + width * size; at < end; at += size) {
      if (order.length === 0) pixels[i++] = view.getUint16(at, !is_bigendian);
      for (let c = 0; c < order.length; c++) pixels[i++] = data[at + order[c]];
    }
  }
  const image: Image = {
    width,
    height,
    channels,
    data: pixels instanceof Uint16Array ? toEightBits(pixels) : pixels,
  };
  return /^bayer/i.test(encoding) ? grayOfMosaic(image) : image;
}

export async function imageOf(
  message: ImageMessage | CompressedMessage,
  name: string,
): Promise<Image> {
  if (!("format" in message)) return rawImage(message, name);
  // compressedDepth puts twelve bytes of its own before the PNG.
  const image = await decodeImage(
    message.data.subarray(/compressedDepth/.test(message.format) ? 12 : 0),
    name,
  );
  return /^bayer/i.test(message.format) && image.channels === 1 ? grayOfMosaic(image) : image;
}

/** A rectified image has the matrix in P, and no distortion. */
export function cameraOf(
  { width, height, distortion_model, d, k, p }: CameraMessage,
  name: string,
  { isRectified = false } = {},
): Camera {
  if (k[0] === 0) throw new InputError(name, "the camera is not calibrated: K is zero");
  const stated = isRectified && p[0] > 0
    ? { matrix: [...p].filter((_, i) => i % 4 < 3), distortion: [] }
    : { model: distortion_model, matrix: [...k], distortion: [...d] };
  return toCamera({ ...stated, size: [width, height] }, name);
}
