/** Image messages as images. `name` is for messages. */
import { InputError } from "../../errors.ts";
import { blurRegion, type Image } from "../../vision/image.ts";
import { viewOf } from "../clouds/columns.ts";
import { decodeImage, toEightBits } from "../images/image.ts";
import { quote } from "../text/text.ts";
import type { CompressedMessage, ImageMessage } from "./messages.ts";

interface Layout {
  readonly names: RegExp;
  /** The samples of a pixel, and which of them are red, green and blue, or gray. */
  readonly samples: number;
  readonly order: readonly number[];
}

/** By the encoding's name without its depth. Of YUV, the luma is taken: in NV it is the first plane. */
const LAYOUTS: readonly Layout[] = [
  { names: /^(mono|uc1|bayer_[rgb]{4}|nv(12|21|24))$/, samples: 1, order: [0] },
  { names: /^rgb$/, samples: 3, order: [0, 1, 2] },
  { names: /^(bgr|uc3)$/, samples: 3, order: [2, 1, 0] },
  { names: /^rgba$/, samples: 4, order: [0, 1, 2] },
  { names: /^(bgra|uc4)$/, samples: 4, order: [2, 1, 0] },
  { names: /^(yuv422|uyvy)$/, samples: 2, order: [1] },
  { names: /^(yuv422_yuy2|yuyv)$/, samples: 2, order: [0] },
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
  const bare = encoding.toLowerCase().replace(/^(8|16)|(8|16)$/, "");
  const layout = LAYOUTS.find(({ names }) => names.test(bare));
  if (!layout) {
    throw new InputError(
      name,
      `its encoding is ${
        quote(encoding)
      }; mono, RGB, BGR and Bayer of 8 or 16 bits, YUV 4:2:2 and NV are read`,
    );
  }
  const { samples, order } = layout;
  const isDeep = encoding.includes("16");
  const size = isDeep ? 2 * samples : samples;
  const stride = bare.startsWith("nv") && step * height === data.length
    // Some drivers count the chroma planes into the step.
    ? width
    : Math.max(step, width * size);
  if (width * height === 0 || stride * height > data.length) {
    throw new InputError(
      name,
      `promises ${width}×${height} pixels of ${encoding}, and holds ${data.length} bytes`,
    );
  }
  const view = viewOf(data);
  const channels = order.length === 3 ? 3 : 1;
  const pixels = new (isDeep ? Uint16Array : Uint8Array)(width * height * channels);
  for (let y = 0, i = 0; y < height; y++) {
    for (let at = y * stride, end = at + width * size; at < end; at += size) {
      for (let c = 0; c < channels; c++) {
        pixels[i++] = isDeep
          ? view.getUint16(at + 2 * order[c], !is_bigendian)
          : data[at + order[c]];
      }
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
  // The encoder takes its input for BGR, so input in the order RGB comes out exchanged.
  if (/compressed rgb/i.test(message.format) && image.channels === 3) {
    return { ...image, data: image.data.map((_, i) => image.data[i + 2 - 2 * (i % 3)]) };
  }
  return /^bayer/i.test(message.format) && image.channels === 1 ? grayOfMosaic(image) : image;
}
