/** The stripe's constraint and its degenerate case, as diagrams for explorers. */
import { Random } from "../../estimation/random.ts";
import { COLORS } from "../../figures/colors.ts";
import {
  arrow,
  cameraIcon,
  diagramView,
  dots,
  inMillimetres,
  rectangleAt,
  segment,
  sheet,
} from "../../figures/diagram.ts";
import type { CloudView, Group } from "../../figures/figure.ts";
import { add, addScaled, cross, dot, normalize, scale, type Vec3 } from "../../geometry/vector.ts";
import { planarLidar } from "../../simulation/lidar.ts";
import { drawPoses } from "../../simulation/setup.ts";
import { uncertaintyScene } from "../trust_figures.ts";
import { drawStripePose, STRIPE_SETUP } from "./scene.ts";

const MIDDLE: Vec3 = [0.1, 0.05, 1.5];
const LIDAR: Vec3 = [0.5, 0.05, 0.2];
/** The distance at which the image plane is drawn, in metres. */
const IMAGE_DEPTH = 0.45;

/**
 * The plane through the camera's centre and a stripe's edge, which leans by `slant`. The LiDAR is
 * drawn under a pose that is wrong by a slide `along` the edge, along the `ray`, and `across` the plane.
 */
export function stripeDiagram(
  { slant = 0, along = 0, ray = 0, across = 0 }: Partial<
    Record<"slant" | "along" | "ray" | "across", number>
  >,
): CloudView {
  const direction: Vec3 = [Math.sin(slant), -Math.cos(slant), 0];
  const side = cross([0, 0, 1], direction);
  const ends = [0.45, -0.45].map((length) => addScaled(MIDDLE, direction, length));
  const normal = normalize(cross(ends[0], ends[1]));
  const slip = addScaled(
    addScaled(scale(direction, along), normalize(MIDDLE), ray),
    normal,
    across,
  );
  const [lidar, point] = [LIDAR, MIDDLE].map((place) => add(place, slip));
  const [from, to] = ends.map((end) => scale(end, IMAGE_DEPTH / end[2]));
  const plane = { name: "plane through the camera", color: COLORS.green };
  const scan = { name: "scan", color: COLORS.sky };
  const stripe = rectangleAt(
    addScaled(MIDDLE, side, -0.03),
    scale(side, 0.03),
    scale(direction, 0.45),
  );
  return diagramView([
    ...cameraIcon([0, 0, 0], rectangleAt([0, 0, IMAGE_DEPTH], [0.24, 0, 0], [0, 0.18, 0])),
    ...sheet(stripe, { name: "stripe", color: "#ffffff", label: "stripe" }),
    ...sheet([ends[0], ends[1], [0, 0, 0]], plane),
    arrow(addScaled(scale(MIDDLE, 0.65), direction, 0.12), scale(normal, 0.35), {
      ...plane,
      label: "n",
    }),
    segment(from, to, {
      name: "edge in the image",
      color: COLORS.yellow,
      label: "edge in the image",
    }),
    ...sheet([lidar, add(point, [0.5, 0, 0]), add(point, [-0.4, 0, 0])], scan),
    dots([lidar], { ...scan, label: "LiDAR, at t" }),
    segment(lidar, point, scan),
    dots([point], { name: "LiDAR's point", color: COLORS.orange, label: "x r₁ + y r₂ + t" }),
  ], {
    title: `Distance of the point from the plane: ${inMillimetres(dot(normal, point))}`,
    focus: [0.2, 0, 0.8],
    eye: [1.45, -0.75, -0.25],
  });
}

/** Thirty stripes within a slant of upright, beside the uncertainty of the translation that they give. */
export function stripeSlantScene(
  { slant, rangeNoise }: Record<"slant" | "rangeNoise", number>,
): Group {
  const setup = { ...STRIPE_SETUP, lidar: planarLidar({ rangeNoise }) };
  const random = new Random();
  const poses = drawPoses(30, () => drawStripePose(setup, random, slant));
  return uncertaintyScene(setup, poses, { reach: 0.005 });
}
