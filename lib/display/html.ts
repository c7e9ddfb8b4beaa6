/** A figure as HTML: an element that the page's script brings to life, around its static form. */
import type { Figure, ImageView } from "../figures/figure.ts";
import { overlayPoints } from "../figures/overlay_points.ts";
import { encodeImage } from "../io/images/image.ts";
import type { Image } from "../vision/image.ts";
import { cardHtml, cardText, escapeHtml, staticCards } from "./static.ts";
import { pack, toBase64 } from "./wire.ts";

const STATIC_WIDTH = 720;

const jpegs = new WeakMap<Image, Promise<Uint8Array>>();

function jpegOf({ image }: ImageView): Promise<Uint8Array> {
  if ("jpeg" in image) return Promise.resolve(image.jpeg);
  if (!jpegs.has(image)) jpegs.set(image, encodeImage(image, "jpeg"));
  return jpegs.get(image)!;
}

async function withPackedImages(figure: Figure): Promise<Figure> {
  switch (figure.figure) {
    case "image":
      return {
        ...figure,
        image: {
          width: figure.image.width,
          height: figure.image.height,
          jpeg: await jpegOf(figure),
        },
      };
    case "group":
      return { ...figure, figures: await Promise.all(figure.figures.map(withPackedImages)) };
    case "explorer":
      return { ...figure, first: await withPackedImages(figure.first) };
    default:
      return figure;
  }
}

/** The image with its marks and its cloud drawn in. */
export async function staticPicture(view: ImageView): Promise<string> {
  const { default: sharp } = await import("sharp");
  const { image, projected } = view;
  const width = Math.min(STATIC_WIDTH, image.width);
  const zoom = width / image.width;
  const height = Math.max(1, Math.round(image.height * zoom));
  const dots = projected ? overlayPoints(projected, projected.cameraFromLidar).marks : [];
  const paths = [...dots, ...view.marks].map(({ style, pixels, color, size = 4 }, k) => {
    const steps = pixels.map((pixel, i) => {
      const at = pixel.map((value) => ((value + 0.5) * zoom).toFixed(1)).join(" ");
      return style === "points" ? `M${at}h.1` : `${i % 2 === 0 ? "M" : "L"}${at}`;
    });
    const thickness = style === "points" && k >= dots.length ? size : 1.6;
    return `<path d="${steps.join("")}" stroke="${
      escapeHtml(color)
    }" stroke-width="${thickness}"/>`;
  });
  const svg = `<svg width="${width}" height="${height}" fill="none" stroke-linecap="round">${
    paths.join("")
  }</svg>`;
  const jpeg = await sharp(await jpegOf(view)).resize(width, height, { fit: "fill" }).toColourspace(
    "srgb",
  )
    .composite([{ input: new TextEncoder().encode(svg) as never }]).jpeg({ quality: 75 })
    .toBuffer();
  return `<img alt="${escapeHtml(view.title)}" src="data:image/jpeg;base64,${toBase64(jpeg)}">`;
}

export async function figureHtml(figure: Figure): Promise<string> {
  if (figure.figure === "card") return cardHtml(figure);
  const parts = staticCards(figure).map(async ({ card, of }) =>
    cardHtml(card, of.figure === "image" ? await staticPicture(of) : "")
  );
  const payload = await pack(await withPackedImages(figure));
  return `<boresight-figure data-figure="${payload}">${
    (await Promise.all(parts)).join("")
  }</boresight-figure>`;
}

export function figureText(figure: Figure): string {
  return staticCards(figure).map(({ card }) => cardText(card)).join("\n\n");
}
