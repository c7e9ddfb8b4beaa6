/** The corners of a dark quadrangle, as the crossings of its four edges. Blur rounds a corner, but does not bend an edge. */
import { clamp, indices, sum } from "../../estimation/statistics.ts";
import { type Camera, project, unproject } from "../../geometry/camera.ts";
import { scatter, symmetricEigen } from "../../geometry/matrix3.ts";
import {
  addScaled,
  cross,
  distance2,
  dot,
  normalize,
  scale,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { type Image, sample } from "../image.ts";

/** The share of an edge that is left out at each end, and the most places at which it is measured. */
const END_SHARE = 0.15;
const MAX_PLACES = 24;
/** How far across an edge it is sought: this share of the side, which stays within a marker's border, and between these pixels. */
const REACH = { share: 0.09, least: 1.5, most: 5 };
const PROFILE_STEP = 0.25;
/** A smaller rise, in gray levels, is no edge. */
const LEAST_CONTRAST = 10;
/** The second round is centred on the first one's edges. */
const ROUNDS = 2;
/** A corner that moves by more than this share of the side has slipped onto something else. */
const MAX_TRAVEL = 0.2;

/** Where brightness rises along a normal: the centroid of the squared gradient, which favours the edge over texture. */
function edgeAt(
  gray: Image,
  [x, y]: Vec2,
  { normal, reach }: { normal: Vec2; reach: number },
): Vec2 | undefined {
  const at = (offset: number): number =>
    sample(gray, x + offset * normal[0], y + offset * normal[1]);
  if (at(reach) - at(-reach) < LEAST_CONTRAST) return undefined;
  const count = Math.round(reach / PROFILE_STEP);
  const offsets = indices(2 * count + 1).map((k) => (k - count) * PROFILE_STEP);
  const weights = offsets.map((offset) => Math.max(0, at(offset + 0.5) - at(offset - 0.5)) ** 2);
  const shift = sum(weights.map((weight, k) => weight * offsets[k])) / sum(weights);
  return [x + shift * normal[0], y + shift * normal[1]];
}

/** `corners` run clockwise, and are within a pixel or two. Nothing if an edge does not show. */
export function fitQuadrangle(
  gray: Image,
  corners: readonly Vec2[],
  given?: Camera,
): readonly Vec2[] | undefined {
  const { width, height } = gray;
  // Any pinhole keeps lines straight, so one stands in for a lens that is not known.
  const camera = given ??
    {
      model: "pinhole",
      width,
      height,
      fx: width,
      fy: width,
      cx: width / 2,
      cy: height / 2,
      distortion: [],
    };
  const side = Math.min(...corners.map((corner, k) => distance2(corner, corners[(k + 1) % 4])));
  const reach = clamp(REACH.share * side, REACH.least, REACH.most);
  const count = Math.min(MAX_PLACES, Math.ceil(side / 2));
  let rays = corners.flatMap((corner) =>
    [unproject(camera, corner)].filter((ray) => ray !== undefined)
  );
  for (let round = 0; round < ROUNDS && rays.length === 4; round++) {
    const planes = rays.flatMap((from, k): Vec3[] => {
      const along = (share: number): Vec2 =>
        project(camera, addScaled(scale(from, 1 - share), rays[(k + 1) % 4], share));
      const [[x0, y0], [x1, y1]] = [along(0), along(1)];
      const length = Math.hypot(x1 - x0, y1 - y0);
      const normal: Vec2 = [(y1 - y0) / length, (x0 - x1) / length];
      const found = indices(count).map((i) =>
        edgeAt(gray, along(END_SHARE + (1 - 2 * END_SHARE) * (i + 0.5) / count), { normal, reach })
      )
        .map((pixel) => pixel && unproject(camera, pixel)).filter((ray) => ray !== undefined);
      // A straight edge's rays lie in one plane through the camera.
      return found.length > count / 2 ? [symmetricEigen(scatter(found, [0, 0, 0])).vectors[0]] : [];
    });
    if (planes.length < 4) return undefined;
    rays = rays.map((near, k) => {
      const ray = normalize(cross(planes[k], planes[(k + 3) % 4]));
      return scale(ray, Math.sign(dot(ray, near)));
    });
  }
  const fitted = rays.map((ray) => project(camera, ray));
  return fitted.length === 4 &&
      fitted.every((corner, k) => distance2(corner, corners[k]) < MAX_TRAVEL * side)
    ? fitted
    : undefined;
}
