/** Photographs a scene through a camera model, with anti-aliasing, blur and noise. */
import { Random } from "../estimation/random.ts";
import { type Camera, unproject } from "../geometry/camera.ts";
import type { Transform } from "../geometry/transform.ts";
import { angleBetween, type Vec3 } from "../geometry/vector.ts";
import { blurRegion, type Image } from "../vision/image.ts";
import { type Color, Hit, type Placed, placeScene, type Scene, within } from "./scene.ts";

export interface RenderOptions {
  /** The standard deviation of the sensor's noise, in gray levels. Default 1.5. */
  readonly noise?: number;
  /** Scales the brightness. Default 1. */
  readonly exposure?: number;
  readonly random?: Random;
}

/** Within a tile of this many pixels, rays are interpolated and shapes are culled. */
const TILE = 8;
/** A Fibonacci lattice: no two samples of a pixel share a row or a column. */
const SAMPLES = 21;
const SAMPLE_STRIDE = 13;
const SKY: Color = [0.62, 0.74, 0.9];
const FACE_SHADES = [0.72, 0.86, 1];

/** Renders one tile. Only pixels whose corners differ are sampled finely. */
function renderTile(
  placed: readonly Placed[],
  [a, b, c, d]: readonly Vec3[],
  put: (x: number, y: number, color: Float64Array) => void,
): void {
  const shapes = within(
    placed,
    a,
    1.01 * Math.max(angleBetween(a, b), angleBetween(a, c), angleBetween(a, d)),
  );
  const hit = new Hit();
  const side = TILE + 1;
  const corners = new Float64Array(3 * side * side);
  const color = new Float64Array(3);
  const add = (x: number, y: number, out: Float64Array, at: number, weight: number): void => {
    const u = x / TILE;
    const v = y / TILE;
    const wa = (1 - u) * (1 - v);
    const wb = u * (1 - v);
    const wc = (1 - u) * v;
    const wd = u * v;
    hit.cast(
      shapes,
      wa * a[0] + wb * b[0] + wc * c[0] + wd * d[0],
      wa * a[1] + wb * b[1] + wc * c[1] + wd * d[1],
      wa * a[2] + wb * b[2] + wc * c[2] + wd * d[2],
    );
    const isSky = hit.range === Infinity;
    const seen = isSky ? SKY : hit.color;
    const gain = isSky ? weight : weight * FACE_SHADES[hit.face];
    for (let i = 0; i < 3; i++) out[at + i] += gain * seen[i];
  };
  for (let i = 0; i < side * side; i++) add(i % side, Math.floor(i / side), corners, 3 * i, 1);
  for (let y = 0; y < TILE; y++) {
    for (let x = 0; x < TILE; x++) {
      let change = 0;
      for (let i = 0, k = 3 * (y * side + x); i < 3; i++, k++) {
        color[i] = corners[k];
        change += Math.abs(corners[k + 3] - color[i]) + Math.abs(corners[k + 3 * side] - color[i]) +
          Math.abs(corners[k + 3 * side + 3] - color[i]);
      }
      if (change > 0.02) {
        color.fill(0);
        for (let s = 0; s < SAMPLES; s++) {
          add(
            x + (s + 0.5) / SAMPLES,
            y + (s * SAMPLE_STRIDE % SAMPLES + 0.5) / SAMPLES,
            color,
            0,
            1 / SAMPLES,
          );
        }
      }
      put(x, y, color);
    }
  }
}

export function renderImage(
  scene: Scene,
  { camera, worldFromCamera }: { camera: Camera; worldFromCamera: Transform<"world", "camera"> },
  { noise = 1.5, exposure = 1, random = new Random() }: RenderOptions = {},
): Image {
  const { width, height } = camera;
  const placed = placeScene(scene, worldFromCamera);
  const planes = [0, 1, 2].map(() => new Uint8Array(width * height));
  const raysAt = (top: number): (Vec3 | undefined)[] =>
    Array.from(
      { length: Math.ceil(width / TILE) + 1 },
      (_, i) => unproject(camera, [i * TILE - 0.5, top - 0.5]),
    );
  for (let top = 0, upper = raysAt(0); top < height; top += TILE) {
    const lower = raysAt(top + TILE);
    for (let i = 0, left = 0; left < width; i++, left += TILE) {
      const rays = [upper[i], upper[i + 1], lower[i], lower[i + 1]];
      if (!rays.every((ray) => ray !== undefined)) continue;
      renderTile(placed, rays, (x, y, color) => {
        if (left + x >= width || top + y >= height) return;
        for (let c = 0; c < 3; c++) {
          planes[c][(top + y) * width + left + x] = Math.min(255, 255 * exposure * color[c] + 0.5);
        }
      });
    }
    upper = lower;
  }
  const [red, green, blue] = planes.map((data) =>
    blurRegion({ width, height, channels: 1, data }, { left: 0, top: 0, width, height }, 3).data
  );
  const grains = Float32Array.from({ length: 4096 }, () => random.normal(noise));
  const data = new Uint8ClampedArray(3 * width * height);
  for (let i = 0; i < red.length; i++) {
    const grain = grains[random.integer(grains.length)];
    data[3 * i] = red[i] + grain;
    data[3 * i + 1] = green[i] + grain;
    data[3 * i + 2] = blue[i] + grain;
  }
  return { width, height, channels: 3, data: new Uint8Array(data.buffer) };
}
