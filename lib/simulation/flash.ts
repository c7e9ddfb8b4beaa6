/** A flash LiDAR's range image, with its dropouts and its mixed pixels. */
import type { Random } from "../estimation/random.ts";
import type { Transform } from "../geometry/transform.ts";
import type { FlashLidar, RangeImage } from "../lidar/range_image.ts";
import { flashRay } from "./lidar.ts";
import { Hit, placeScene, type Scene } from "./scene.ts";

const DROPOUTS = 0.01;

export function flashScene(
  scene: Scene,
  { image, rangeNoise, worldFromLidar }: {
    image: FlashLidar;
    rangeNoise: number;
    worldFromLidar: Transform<"world", "lidar">;
  },
  random: Random,
): RangeImage {
  const { width, height, rangeScale, rangeKind } = image;
  const placed = placeScene(scene, worldFromLidar);
  const hit = new Hit();
  const ranges = new Float64Array(width * height).map((_, i) => {
    const ray = flashRay(image, i);
    hit.cast(placed, ...ray);
    return rangeKind === "depth" ? hit.range * ray[2] : hit.range;
  });
  const data = Uint16Array.from(ranges, (range, i) => {
    // At an outline a pixel sees a share of what is behind.
    const behind = Math.max(ranges[i + 1] ?? 0, ranges[i + width] ?? 0);
    const isOutline = behind > 1.2 * range && behind < Infinity;
    const counts =
      ((isOutline ? random.uniform(range, behind) : range) + random.normal(rangeNoise)) /
      rangeScale;
    return random.uniform() < DROPOUTS || !(counts < 65535) ? 0 : Math.round(counts);
  });
  return { width, height, data };
}
