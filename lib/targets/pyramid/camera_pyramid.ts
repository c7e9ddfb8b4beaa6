/** The camera's side of the pyramid method: three chessboards, and the corner that they form. */
import { StageError } from "../../errors.ts";
import { degrees } from "../../geometry/angle.ts";
import { type Plane, signedDistance, xyPlane } from "../../geometry/plane.ts";
import { distance } from "../../geometry/vector.ts";
import { type Chessboard, findChessboards } from "../../vision/chessboard.ts";
import type { Image } from "../../vision/image.ts";
import { cornersInCamera, type PosedBoard } from "../chessboard/sighting.ts";
import { apexOf, foldAngles, inOrder, pointedness } from "./apex.ts";

export interface CameraPyramid {
  /** In the order of {@link inOrder}. */
  readonly faces: readonly PosedBoard[];
  readonly planes: readonly Plane<"camera">[];
  /** How far the chessboards extend from the apex, in metres. */
  readonly reach: number;
  /** False for a corner seen from inside. */
  readonly isConvex: boolean;
}

/**
 * The least determinant of the faces' unit normals. Below it, a millimetre's error in a plane moves
 * the apex by centimetres.
 */
const MIN_POINTEDNESS = 0.04;

/** The three largest chessboards of an image. */
export function findFaces(image: Image): Chessboard[] {
  const boards = findChessboards(image, { count: 3 });
  if (boards.length >= 3) return boards.slice(0, 3);
  throw new StageError(
    "chessboards",
    boards.length === 0
      ? "no chessboard was found"
      : `only ${
        ["one face is", "two faces are"][boards.length - 1]
      } visible, and it takes three; turn the apex towards the camera`,
  );
}

/** Orders three posed chessboards as a pyramid's faces. Throws if they are nearly coplanar. */
export function describePyramid(boards: readonly PosedBoard[]): CameraPyramid {
  const planeOf = ({ cameraFromBoard }: PosedBoard): Plane<"camera"> => xyPlane(cameraFromBoard);
  const faces = inOrder(boards, planeOf);
  const planes = faces.map(planeOf);
  if (pointedness(planes) < MIN_POINTEDNESS) {
    const angles = foldAngles(planes).map((angle) => `${degrees(angle).toFixed(0)}°`).join(", ");
    throw new StageError(
      "pyramid",
      `it is nearly flat: its faces' normals are ${angles} apart, so its apex is ill defined; make it taller, about 0.4 of its base`,
    );
  }
  const apex = apexOf(planes);
  const reach = Math.max(...faces.flatMap(cornersInCamera).map((corner) => distance(corner, apex)));
  return {
    faces,
    planes,
    reach,
    isConvex: signedDistance(planes[0], faces[1].cameraFromBoard.translation) < 0,
  };
}
