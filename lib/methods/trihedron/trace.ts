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

/** The trace on one face. */
export interface FaceTrace {
  readonly pixels: readonly Vec2[];
  /** In the corner's frame. */
  readonly points: readonly Vec3[];
  /** Two rays that say as much as all of them, each good to `sigma` metres above the scan's plane. */
  readonly summary: readonly { readonly ray: Vec3; readonly sigma: number }[];
}

/** A trace's pixels are compared with the scan's plane to within this many. */
const TOLERANCE = 1.5;
/** Neighbouring pixels share their errors, so a face counts for no more than this many. */
const MAX_INDEPENDENT = 40;

/**
 * Keeps the pixels that lie in one plane once lifted: the scan's. Dots and pieces do as well as a
 * whole line. Gives the trace on each of the three faces, where it has one.
 */
export function liftTrace(
  pixels: readonly Vec2[],
  { corner, camera, isGiven = false }: { corner: CameraCorner; camera: Camera; isGiven?: boolean },
): (FaceTrace | undefined)[] {
  const cornerFromCamera = invert(corner.cameraFromCorner);
  const eye = cornerFromCamera.translation;
  // A wall is known to be there only as far as its chessboard. Beyond, the trace may be on the floor behind.
  const widths = corner.walls.map((board, face) =>
    Math.max(
      ...cornersInCamera(board).map((point) => transformPoint(cornerFromCamera, point)[face]),
    )
  );
  const isKnown = ({ face, point }: { face: number; point: Vec3 }): boolean =>
    face === 2
      ? norm(point) < Math.max(1, 0.7 * norm(eye))
      : isGiven || point[face] < 1.25 * widths[face];
  const lifted = thin(pixels, 4000).flatMap((pixel) => {
    const ray = unproject(camera, pixel);
    const hit = ray && castOnCorner(corner, ray);

    return hit && isKnown(hit)
      ? [{ ...hit, pixel, perPixel: distance(hit.point, eye) / camera.fx }]
      : [];
  });
  const walls = [0, 1].map((face) => lifted.filter((one) => one.face === face));
  const random = new Random();
  const miss = (plane: Plane<"target">, i: number): number =>
    signedDistance(plane, lifted[i].point) / lifted[i].perPixel;
  const found = walls.every(({ length }) => length >= 2) && ransac<Plane<"target">>({
    count: lifted.length,
    sampleSize: 3,
    solve([i]): Plane<"target">[] {
      const [a, b] = walls.map((own) => own[random.integer(own.length)].point);
      const plane = planeThrough<"target">(a, b, lifted[i].point);
      return plane ? [plane] : [];
    },
    residual: miss,
    refit: (inliers) => fitPlane(inliers.map((i) => lifted[i].point)),
  }, {
    threshold: isGiven ? 4 * TOLERANCE : TOLERANCE,
    random,
    confidence: 1 - 1e-9,
    maxIterations: 2000,
  });

  const faces = indices(3).map((face): FaceTrace | undefined => {
    if (!found) return undefined;
    const own = found.inliers.filter((i) => lifted[i].face === face);
    const gate = Math.max(0.5, 3.5 * robustSigma(own.map((i) => miss(found.model, i))));
    const kept = own.filter((i) => Math.abs(miss(found.model, i)) < gate);
    const points = kept.map((i) => lifted[i].point);
    if (kept.length < (isGiven ? 2 : 5)) return undefined;
    // About the face's own line, since a corner that is not quite square bends the plane.
    const line = fitLine(points);
    const { normal } = found.model;
    const misses = kept.map((i) =>
      dot(normal, subtract(lifted[i].point, projectOnLine(line, lifted[i].point))) /
      lifted[i].perPixel
    );
    const scatter = Math.max(isGiven ? 0.5 : 0.03, rms(misses)) *
      Math.sqrt(Math.max(1, kept.length / MAX_INDEPENDENT));
    const summary = sumUp(points, kept.map((i) => 1 / (scatter * lifted[i].perPixel) ** 2), 2)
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
