/**
 * Rigs with the flaws of real ones. The ranges here are uniform and are not the solver's priors,
 * and the solver has no term for the ripple, the eccentricity or a 2D LiDAR's range walk.
 */
import type { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import { radians } from "../geometry/angle.ts";
import type { Camera } from "../geometry/camera.ts";
import { moveLens } from "../geometry/lens.ts";
import { compose, identity, perturb } from "../geometry/transform.ts";
import type { Vec2 } from "../geometry/vector.ts";
import type { LidarFlaws, LidarModel } from "./lidar.ts";
import type { Shape } from "./scene.ts";
import type { Setup } from "./setup.ts";

/** Each flaw is drawn from its range, in metres and radians. */
const RANGES = {
  rangeOffset: [-0.035, 0.035],
  rangeScale: [-0.002, 0.002],
  rangeWalk: [0, 0.012],
  rangeRipple: [-0.0015, 0.0015],
  eccentricity: [-0.0003, 0.0003],
  originSlope: [-0.06, 0],
  /** The σ of the lasers' errors. */
  laserRange: [0.002, 0.012],
  laserAngle: [0.0003, 0.0015],
  /** The σ by which a held board moves between image and scan. */
  tremorAngle: [radians(0.05), radians(0.35)],
  tremorLength: [0.0005, 0.003],
  /** The σ by which an image misplaces a side of a board. */
  sideError: [0.001, 0.007],
  sag: [-0.002, 0.002],
  /** The σ of the intrinsics: as a share of the focal length, and of the image's width. */
  focal: [0.0005, 0.003],
  centre: [0.0005, 0.002],
} as const satisfies Record<string, Vec2>;

/** A target that stands on the floor moves this share as much as one that is held. */
const STANDING = 0.25;
/** The true k1 is off by this many times the focal length's relative σ. */
const K1_PER_FOCAL = 1;
/** A bent sheet is cast as so many flat strips. */
const STRIPS = 9;

/** A uniform error with this standard deviation. */
function uniformError(sigma: number, random: Random): number {
  return Math.sqrt(3) * random.uniform(-sigma, sigma);
}

/** The intrinsics as their owner would state them, with an honest `sigma`; and the true ones. */
function flawedCamera(camera: Camera, random: Random): { declared: Camera; truth: Camera } {
  const focal = random.uniform(...RANGES.focal);
  const centre = camera.width * random.uniform(...RANGES.centre);
  const errors = [focal, centre, centre, K1_PER_FOCAL * focal].map((sigma) =>
    uniformError(sigma, random)
  );
  return {
    declared: { ...camera, sigma: { focal: focal * camera.fx, centre } },
    truth: moveLens(camera, ["focal", "cx", "cy", "k1"], errors),
  };
}

function flawedLidar(lidar: LidarModel, random: Random): LidarModel {
  const draw = (name: keyof typeof RANGES): number =>
    random.uniform(RANGES[name][0], RANGES[name][1]);
  const { pattern } = lidar;
  const flaws: LidarFlaws = {
    rangeOffset: draw("rangeOffset"),
    rangeScale: draw("rangeScale"),
    rangeWalk: pattern.kind === "flash" ? 0 : draw("rangeWalk"),
    rangeRipple: draw("rangeRipple"),
  };
  if (pattern.kind !== "spinning" && pattern.kind !== "planar") return { ...lidar, flaws };
  const eccentricity: Vec2 = [draw("eccentricity"), draw("eccentricity")];
  if (pattern.kind === "planar") return { ...lidar, flaws: { ...flaws, eccentricity } };
  const perLaser = (sigma: number): number[] =>
    pattern.elevations.map(() => uniformError(sigma, random));
  return {
    ...lidar,
    ringOffsets: perLaser(draw("laserRange")),
    flaws: {
      ...flaws,
      eccentricity,
      originSlope: draw("originSlope"),
      elevations: perLaser(draw("laserAngle")),
      azimuths: perLaser(draw("laserAngle")),
    },
  };
}

/** A setup whose LiDAR, intrinsics and target are as flawed as real ones, each draw differently. */
export function withFlaws(setup: Setup, random: Random): Setup {
  const { declared, truth } = flawedCamera(setup.camera, random);
  const { pyramidSize, floorOffset } = setup.target;
  const unrest = pyramidSize || floorOffset !== undefined ? STANDING : 1;
  const dummy = setup.dummy && { ...setup.dummy, ...flawedCamera(setup.dummy.camera, random) };
  return {
    ...setup,
    camera: declared,
    dummy: dummy && { camera: dummy.declared, dummyFromCamera: dummy.dummyFromCamera },
    lidar: flawedLidar(setup.lidar, random),
    flaws: {
      camera: truth,
      dummyCamera: dummy?.truth,
      tremor: [
        unrest * random.uniform(...RANGES.tremorAngle),
        unrest * random.uniform(...RANGES.tremorLength),
      ],
      sideError: random.uniform(...RANGES.sideError),
      sag: random.uniform(...RANGES.sag),
    },
  };
}

/** The height of a sheet of this width at `x`, if its left and right sides stand `sag` out of its plane. */
export function sagAt(x: number, { sag, width }: { sag: number; width: number }): number {
  return sag * (2 * x / width) ** 2;
}

/** A sheet, bent about its y axis. */
export function bentSheet(sheet: Shape, sag = 0): Shape[] {
  if (sag === 0) return [sheet];
  const [width, height] = sheet.size;
  return indices(STRIPS).map((k) => {
    const [left, right] = [k, k + 1].map((edge) => (edge / STRIPS - 0.5) * width);
    const [low, high] = [left, right].map((x) => sagAt(x, { sag, width }));
    const middle = (left + right) / 2;
    const lean = Math.atan2(high - low, right - left);
    const shapeFromStrip = perturb(identity<"shape">(), [0, -lean, 0, middle, 0, (low + high) / 2]);
    return {
      kind: "sheet",
      worldFromShape: compose(sheet.worldFromShape, shapeFromStrip),
      size: [(right - left) / Math.cos(lean) + 1e-6, height, 0],
      paint: (x, y) => sheet.paint(middle + x * Math.cos(lean), y, 0),
    };
  });
}
