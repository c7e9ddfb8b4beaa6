/** Thin bright lines, such as a laser's trace. */
import { robustSigma } from "../estimation/statistics.ts";
import type { Vec2 } from "../geometry/vector.ts";
import { blurRegion, type Image, toGray } from "./image.ts";

/** Pixel pairs sampled to estimate the noise: enough for a median, and cheap. */
const NOISE_SAMPLES = 3000;
/** Pixels between those samples: a prime, so that they do not line up in columns. */
const SAMPLE_STRIDE = 7919;
/** Pixels between the two of a pair: the blur's width, so that their noise is independent. */
const NOISE_LAG = 3;
/**
 * The least contrast in a noiseless image, in gray levels, to stay clear of compression artefacts.
 */
const MIN_CONTRAST = 5;
/**
 * Added to it, in standard deviations of a difference of two pixels, so that noise rarely passes.
 */
const CONTRAST_SIGMAS = 4;
/** How much the two sides may vary, as a share of the contrast. More would bias the centroid. */
const MAX_BACKGROUND_VARIATION = 0.4;
/**
 * The share of the contrast taken off before the centroid, so that noise in the tails has no
 * weight.
 */
const CENTROID_FLOOR = 0.1;

export interface RidgePoint {
  readonly pixel: Vec2;
  /** Gray levels above the brighter of its two sides. */
  readonly contrast: number;
}

/** The half-widths that are tried, in pixels: for a sharp line, and for a blurred one. */
const HALF_WIDTHS = [4, 8];

/**
 * The middles of bright lines that run more across the image than down it, to a fraction of a
 * pixel. A point must outshine both of its sides, so a step, as between squares, gives none.
 */
export function findRidges(image: Image): RidgePoint[] {
  const { width, height } = image;
  const { data } = blurRegion(toGray(image), { left: 0, top: 0, width, height }, 3);
  const noise = robustSigma(
    Float32Array.from(
      { length: NOISE_SAMPLES },
      (_, k) =>
        data[k * SAMPLE_STRIDE % (data.length - NOISE_LAG) + NOISE_LAG] -
        data[k * SAMPLE_STRIDE % (data.length - NOISE_LAG)],
    ),
  );
  const minContrast = MIN_CONTRAST + CONTRAST_SIGMAS * noise;
  const [narrow, wide] = HALF_WIDTHS;
  const margin = wide + 1;
  const found: RidgePoint[] = [];
  for (let y = margin; y < height - margin; y++) {
    for (let x = 0, i = y * width; x < width; x += 2, i += 2) {
      const peak = data[i];
      if (
        peak <= data[i - width] || peak < data[i + width] ||
        peak - data[i - wide * width] < minContrast && peak - data[i - narrow * width] < minContrast
      ) continue;
      for (const halfWidth of HALF_WIDTHS) {
        const above = data[i - halfWidth * width];
        const below = data[i + halfWidth * width];
        const contrast = peak - Math.max(above, below);
        const hasFlatBackground =
          Math.abs(above - below) + Math.abs(above - data[i - (halfWidth + 1) * width]) +
              Math.abs(below - data[i + (halfWidth + 1) * width]) <
            MAX_BACKGROUND_VARIATION * contrast;
        if (contrast < minContrast || !hasFlatBackground) continue;
        let total = 0;
        let moment = 0;
        for (let k = 1 - halfWidth; k < halfWidth; k++) {
          const excess = Math.max(
            0,
            data[i + k * width] - (above + below) / 2 - (below - above) * k / (2 * halfWidth) -
              CENTROID_FLOOR * contrast,
          );
          total += excess;
          moment += k * excess;
        }
        found.push({ pixel: [x, y + moment / total], contrast });
        break;
      }
    }
  }
  return found;
}
