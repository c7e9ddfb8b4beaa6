/** The coloured dots of an overlay, for the page's canvas and for the static picture alike. */
import type { CameraFromLidar } from "../geometry/transform.ts";
import type { Vec2 } from "../geometry/vector.ts";
import { projectCloud } from "../recording/fusion.ts";
import { colorRange, css, rampColor, SEQUENTIAL } from "./colors.ts";
import type { ImageMarks, Projected } from "./figure.ts";

const SHADES = 24;

/** One set of marks per shade, far ones first. Near is yellow; `range` is the span of the colours. */
export function overlayPoints(
  { camera, positions }: Projected,
  cameraFromLidar: CameraFromLidar,
  givenRange?: Vec2,
): { marks: ImageMarks[]; range: Vec2 } {
  const cloud = { count: positions.length / 3, positions: new Float64Array(positions) };
  const points = projectCloud(cloud, { camera, cameraFromLidar });
  const range = givenRange ?? colorRange(points.map((point) => point.range));
  const [near, far] = range.map((value) => Math.log(Math.max(1e-3, value)));
  const shades = Array.from({ length: SHADES }, (): Vec2[] => []);
  for (const point of points) {
    const share = (far - Math.log(point.range)) / (far - near);
    shades[Math.max(0, Math.min(SHADES - 1, Math.floor(share * SHADES) || 0))].push(point.pixel);
  }
  // A 2D scan has so few points that small dots would be lost.
  const size = cloud.count < 1500 ? 4 : undefined;
  const marks = shades.map((pixels, i): ImageMarks => (
    {
      name: "cloud",
      style: "points",
      pixels,
      size,
      color: css(rampColor(SEQUENTIAL, i / (SHADES - 1))),
    }
  ));
  return { marks, range };
}
