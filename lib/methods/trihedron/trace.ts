/** The beam's trace in the infrared image, lifted onto the corner's faces. */
import { StageError } from "../../errors.ts";
import { Random } from "../../estimation/random.ts";
import { ransac } from "../../estimation/ransac.ts";
import { indices, rms, robustSigma, thin } from "../../estimation/statistics.ts";
import { type Camera, unproject } from "../../geometry/camera.ts";
import { fitLine, projectOnLine } from "../../geometry/line.ts";
import { fitPlane, type Plane, planeThrough, signedDistance } from "../../geometry/plane.ts";
import { invert, transformPoint } from "../../geometry/transform.ts";
import {
  distance,
  dot,
  norm,
  normalize,
  subtract,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { sumUp } from "../../lidar/flat_summary.ts";
import { cornersInCamera } from "../../targets/chessboard/sighting.ts";
import { type CameraCorner, castOnCorner } from "../../targets/trihedron/camera_corner.ts";

/** The floor is taken to be clear and flat at least this far from the corner, in metres. */
const MIN_FLOOR_RADIUS = 1;
/** Or this share of the way to the camera, if that is farther. */
const FLOOR_RADIUS_SHARE = 0.7;
/**
 * A wall's width over that of its inner corners, which allows for the outer squares and a margin.
 */
const WALL_EXTENT = 1.25;
/** Candidate pixels are thinned to this many, for speed. */
const MAX_PIXELS = 4000;
/** Pixels that the user gives are less exact, so their threshold is this many times wider. */
const GIVEN_INLIER_FACTOR = 4;
/** Nearly 1, because three inliers that lie close together give a poor plane. */
const RANSAC_CONFIDENCE = 1 - 1e-9;
/** Bounds the time spent on an image with no trace. */
const MAX_RANSAC_SAMPLES = 2000;
/** Residuals below this are never outliers, however clean the rest of the trace is. */
const MIN_GATE_PIXELS = 0.5;
/** The outlier gate on each face, in robust standard deviations. */
const OUTLIER_SIGMAS = 3.5;
/** Two given pixels fix a line on a face. */
const MIN_GIVEN_PIXELS = 2;
/** Detection needs more, since a few bright specks may line up by chance. */
const MIN_DETECTED_PIXELS = 5;
/** A floor on the standard deviation of a given pixel, in pixels: it may have been rounded. */
const MIN_GIVEN_SIGMA = 0.5;
/** The same for a detected one, so that a clean trace does not get unbounded weight. */
const MIN_DETECTED_SIGMA = 0.03;

/** The trace on one face. */
export interface FaceTrace {
  readonly pixels: readonly Vec2[];
  /** In the corner's frame. */
  readonly points: readonly Vec3[];
  /**
   * Two rays that carry the information of all the pixels. `sigma` is each one's standard deviation
   * normal to the scan's plane, in metres.
   */
  readonly summary: readonly { readonly ray: Vec3; readonly sigma: number }[];
}

/**
 * The largest distance of a detected pixel from the scan's plane: about a thin trace's half-width.
 */
const INLIER_PIXELS = 1.5;
/**
 * Neighbouring pixels have correlated errors, so a face counts as at most this many measurements.
 */
const MAX_INDEPENDENT = 40;

interface TraceView {
  readonly corner: CameraCorner;
  readonly camera: Camera;
  readonly isGiven: boolean;
}

interface LiftedPixel {
  readonly pixel: Vec2;
  readonly face: number;
  /** In the corner's frame. */
  readonly point: Vec3;
  readonly metresPerPixel: number;
}

/** Where each pixel's ray hits the corner, for those that hit a part known to be there. */
function backProject(
  pixels: readonly Vec2[],
  { corner, camera, isGiven }: TraceView,
): LiftedPixel[] {
  const cornerFromCamera = invert(corner.cameraFromCorner);
  const cameraCentre = cornerFromCamera.translation;
  // A wall is known to be there only as far as its chessboard. Beyond, the trace may be on the floor behind.
  const widths = corner.walls.map((board, face) =>
    Math.max(
      ...cornersInCamera(board).map((point) => transformPoint(cornerFromCamera, point)[face]),
    )
  );
  const isKnown = ({ face, point }: { face: number; point: Vec3 }): boolean =>
    face === 2
      ? norm(point) < Math.max(MIN_FLOOR_RADIUS, FLOOR_RADIUS_SHARE * norm(cameraCentre))
      : isGiven || point[face] < WALL_EXTENT * widths[face];
  return thin(pixels, MAX_PIXELS).flatMap((pixel) => {
    const ray = unproject(camera, pixel);
    const hit = ray && castOnCorner(corner, ray);

    return hit && isKnown(hit)
      ? [{ ...hit, pixel, metresPerPixel: distance(hit.point, cameraCentre) / camera.fx }]
      : [];
  });
}

/**
 * Back-projects pixels onto the corner's faces, and keeps those that lie in one plane, the scan's.
 * A dotted or broken trace serves too. Gives the trace on each of the three faces, where it has
 * one.
 */
export function liftTrace(
  pixels: readonly Vec2[],
  { corner, camera, isGiven = false }: { corner: CameraCorner; camera: Camera; isGiven?: boolean },
): (FaceTrace | undefined)[] {
  const lifted = backProject(pixels, { corner, camera, isGiven });
  const walls = [0, 1].map((face) => lifted.filter((one) => one.face === face));
  const random = new Random();
  const pixelError = (plane: Plane<"target">, i: number): number =>
    signedDistance(plane, lifted[i].point) / lifted[i].metresPerPixel;
  const found = walls.every(({ length }) => length >= 2) && ransac<Plane<"target">>({
    count: lifted.length,
    sampleSize: 3,
    solve([i]): Plane<"target">[] {
      const [a, b] = walls.map((own) => own[random.integer(own.length)].point);
      const plane = planeThrough<"target">(a, b, lifted[i].point);
      return plane ? [plane] : [];
    },
    residual: pixelError,
    refit: (inliers) => fitPlane(inliers.map((i) => lifted[i].point)),
  }, {
    threshold: isGiven ? GIVEN_INLIER_FACTOR * INLIER_PIXELS : INLIER_PIXELS,
    random,
    confidence: RANSAC_CONFIDENCE,
    maxIterations: MAX_RANSAC_SAMPLES,
  });

  const faces = indices(3).map((face): FaceTrace | undefined => {
    if (!found) return undefined;
    const own = found.inliers.filter((i) => lifted[i].face === face);
    const gate = Math.max(
      MIN_GATE_PIXELS,
      OUTLIER_SIGMAS * robustSigma(own.map((i) => pixelError(found.model, i))),
    );
    const kept = own.filter((i) => Math.abs(pixelError(found.model, i)) < gate);
    const points = kept.map((i) => lifted[i].point);
    if (kept.length < (isGiven ? MIN_GIVEN_PIXELS : MIN_DETECTED_PIXELS)) return undefined;
    // Residuals are taken from the face's own line: if the corner is not quite square, the three
    // lines are not coplanar, and that is no pixel noise.
    const line = fitLine(points);
    const { normal } = found.model;
    const residuals = kept.map((i) =>
      dot(normal, subtract(lifted[i].point, projectOnLine(line, lifted[i].point))) /
      lifted[i].metresPerPixel
    );
    const pixelSigma = Math.max(isGiven ? MIN_GIVEN_SIGMA : MIN_DETECTED_SIGMA, rms(residuals)) *
      Math.sqrt(Math.max(1, kept.length / MAX_INDEPENDENT));
    const summary = sumUp(
      points,
      kept.map((i) => 1 / (pixelSigma * lifted[i].metresPerPixel) ** 2),
      2,
    )
      .map(({ point, sigma }) => ({
        ray: normalize(transformPoint(corner.cameraFromCorner, point)),
        sigma,
      }));
    return { pixels: kept.map((i) => lifted[i].pixel), points, summary };
  });
  if (faces[0] && faces[1]) return faces;
  throw new StageError(
    "trace",
    `no trace of the beam crosses both walls, among ${pixels.length} bright points; darken the room, lengthen the exposure, or put reflective tape where the beam passes`,
  );
}
