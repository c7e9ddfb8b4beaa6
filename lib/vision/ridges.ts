/** Thin bright lines, such as a laser's trace. */
import { robustSigma } from "../estimation/statistics.ts";
import type { Vec2 } from "../geometry/vector.ts";
import { blurRegion, type Image, toGray } from "./image.ts";

export interface RidgePoint {
  readonly pixel: Vec2;
  /** Gray levels above the brighter of its two sides. */
  readonly contrast: number;
}

/** The half-widths that are tried, in pixels. */
const REACHES = [4, 8];

/**
 * The middles of bright lines that run more across the image than down it, to a fraction of a
 * pixel. A point must outshine both of its sides, so a step, as between squares, gives none.
 */
export function findRidges(image: Image): RidgePoint[] {
  const { width, height } = image;
  const { data } = blurRegion(toGray(image), { left: 0, top: 0, width, height }, 3);
  const noise = robustSigma(
    Float32Array.from(
      { length: 3000 },
      (_, k) => data[k * 7919 % (data.length - 3) + 3] - data[k * 7919 % (data.length - 3)],
    ),
  );
  const least = 5 + 4 * noise;
  const found: RidgePoint[] = [];
  for (let y = 9; y < height - 9; y++) {
    for (let x = 0, i = y * width; x < width; x += 2, i += 2) {
      const peak = data[i];
      if (
        peak <= data[i - width] || peak < data[i + width] ||
        peak - data[i - 8 * width] < least && peak - data[i - 4 * width] < least
      ) continue;
      for (const reach of REACHES) {
        const above = data[i - reach * width];
        const below = data[i + reach * width];
        const contrast = peak - Math.max(above, below);
        const isPlain = Math.abs(above - below) + Math.abs(above - data[i - (reach + 1) * width]) +
            Math.abs(below - data[i + (reach + 1) * width]) < 0.4 * contrast;
        if (contrast < least || !isPlain) continue;
        let total = 0;
        let moment = 0;
        for (let k = 1 - reach; k < reach; k++) {
          const excess = Math.max(
            0,
            data[i + k * width] - (above + below) / 2 - (below - above) * k / (2 * reach) -
              0.1 * contrast,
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
