/** The `best` variant: intrinsics, the pyramid's shape, its poses and the extrinsic in one estimate. */
import { indices, rms } from "../../estimation/statistics.ts";
import { describeTargetFit } from "../../fitting/target_estimate.ts";
import {
  fitTarget,
  type TargetFit,
  type TargetStart,
  weighCorners,
} from "../../fitting/target_fit.ts";
import type { FacePrior, FaceSighting, TargetModel } from "../../fitting/target_problem.ts";
import { compose, identity, invert, type Transform } from "../../geometry/transform.ts";
import type { Vec2 } from "../../geometry/vector.ts";
import type { Fit } from "../../recording/estimate.ts";
import { onLattice } from "../../targets/chessboard/sighting.ts";
import { apexFrame, turned } from "../../targets/pyramid/apex.ts";
import type { LossOptions } from "../method.ts";
import type { PyramidFeatures } from "./extract.ts";
import type { PyramidMatch, PyramidPair } from "./match.ts";

/** One physical pyramid: where its faces' chessboards are, and one corner of each, which fixes its lattice. */
interface Shape {
  readonly firstFace: number;
  readonly faces: readonly { pose: FacePrior["pose"]; corner: Vec2 }[];
}

/** The first face of a shape defines the target's frame, and nothing is assumed of the others. */
const HELD = indices(6).map(() => 1e-5);
const FREE = indices(6).map(() => 10);

/** A frame's corners in the coordinates of a known shape, if they fall on its lattices. */
function recognise(
  { seen, scanned }: PyramidPair,
  shape: Shape,
  squareSize: number,
): { pose: Transform<"camera", "target">; sightings: FaceSighting[] } | undefined {
  const readings = indices(3).map((turn) => {
    const pose = apexFrame(turned(seen.planes, turn));
    const misses: number[] = [];
    const sightings = turned(indices(3), turn).map((own, i): FaceSighting => {
      const { pose: faceFromTarget, corner: origin } = shape.faces[i];
      const { points, miss } = onLattice(seen.faces[own], compose(faceFromTarget, invert(pose)), {
        squareSize,
        origin,
      });
      misses.push(miss);
      return {
        face: shape.firstFace + i,
        corners: { ...weighCorners(seen.faces[own]), points },
        returns: scanned[own].summary,
      };
    });
    return { pose, sightings, miss: rms(misses) };
  }).sort((a, b) => a.miss - b.miss);
  // Faces that are nearly, but not exactly, alike must not be taken for each other.
  return readings[0].miss < 0.15 && readings[1].miss > 3 * readings[0].miss
    ? readings[0]
    : undefined;
}

export function pyramidModel(
  { pairs, rough }: Pick<PyramidMatch, "pairs" | "rough">,
  { camera, terms, squareSize }: Pick<PyramidFeatures, "camera" | "terms" | "squareSize">,
): { model: TargetModel; start: TargetStart } {
  const faces: FacePrior[] = [];
  let first: Shape | undefined;
  const frames = pairs.map((pair) => {
    const known = first && recognise(pair, first, squareSize);
    if (known) return known;
    const { seen, scanned } = pair;
    const pose = apexFrame(seen.planes);
    const firstFace = faces.length;
    const own = seen.faces.map(({ cameraFromBoard, corners }) => ({
      pose: compose(identity<"face", "board">(), compose(invert(cameraFromBoard), pose)),
      corner: corners.points[0],
    }));
    first ??= { firstFace, faces: own };
    faces.push(...own.map(({ pose }, i) => ({ pose, sigmas: i === 0 ? HELD : FREE })));
    return {
      pose,
      sightings: seen.faces.map((face, i) => ({
        face: firstFace + i,
        corners: weighCorners(face),
        returns: scanned[i].summary,
      })),
    };
  });
  return {
    model: { frames: frames.map(({ sightings }) => sightings), faces, terms },
    start: { poses: frames.map(({ pose }) => pose), camera, cameraFromLidar: rough },
  };
}

/** The joint estimate from matched faces, with its covariance and its checks. */
export function solvePyramidBest(
  match: Pick<PyramidMatch, "pairs" | "rough">,
  features: Pick<PyramidFeatures, "camera" | "terms" | "squareSize">,
  { loss }: LossOptions = {},
): TargetFit {
  const { model, start } = pyramidModel(match, features);
  return fitTarget({ ...model, loss }, start);
}

export function describePyramidFit(
  fit: TargetFit,
  { pairs }: PyramidMatch,
  features: PyramidFeatures,
): Fit {
  return describeTargetFit(fit, {
    features,
    unmatched: features.frames.length - pairs.length,
    frames: pairs.map(({ index, seen, scanned }) => {
      const corners = seen.faces.map((face) => face.corners.points.length).join(" + ");
      const returns = scanned.map(({ points }) => points.count).join(" + ");
      return { index, boards: seen.faces, reason: `${corners} corners; ${returns} returns` };
    }),
  });
}
