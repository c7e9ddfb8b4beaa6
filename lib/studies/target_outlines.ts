/** Where the camera places a frame's target, for any method whose target has chessboards. */
import { extent } from "../estimation/statistics.ts";
import { attempt } from "../figures/cards.ts";
import { transformPoint } from "../geometry/transform.ts";
import type { Vec2, Vec3 } from "../geometry/vector.ts";
import type { MethodFeatures } from "../methods/method.ts";
import type { Recording } from "../recording/recording.ts";
import { type CameraBoard, findBoard, sideOffsets } from "../targets/chessboard/camera_board.ts";
import { type PosedBoard, sightChessboards } from "../targets/chessboard/sighting.ts";
import { imagePyramid } from "../vision/image.ts";

type Sighting = CameraBoard | PosedBoard | { faces: readonly PosedBoard[] } | {
  walls: readonly PosedBoard[];
};

function outlineOfBoard(board: PosedBoard | CameraBoard): Vec3[] {
  const spanOf = (axis: number): Vec2 => extent(board.corners.points.map((point) => point[axis]));
  const [right, bottom, left, top] = "sides" in board
    ? sideOffsets(board)
    : [spanOf(0)[1], spanOf(1)[1], -spanOf(0)[0], -spanOf(1)[0]];
  const corners: Vec3[] = [[right, bottom, 0], [-left, bottom, 0], [-left, -top, 0], [
    right,
    -top,
    0,
  ]];
  return corners.map((corner) => transformPoint(board.cameraFromBoard, corner));
}

function boardsOf(seen: Sighting): readonly PosedBoard[] {
  return "faces" in seen
    ? seen.faces
    : "walls" in seen
    ? seen.walls
    : "corners" in seen
    ? [seen]
    : [];
}

/** A frame that failed has no features, so its image is searched again for a chessboard alone. */
async function sightAgain(
  recording: Recording,
  features: MethodFeatures,
  index: number,
): Promise<readonly PosedBoard[]> {
  const { squareSize, innerCorners } = recording.target;
  if (!squareSize) return [];
  const sighted = await attempt(() =>
    sightChessboards([index], {
      camera: features.camera,
      squareSize,
      source: () => recording.frames[index].image,
      find: (image) => [findBoard(imagePyramid(image), innerCorners)],
    }, {})
  );
  return "figure" in sighted ? [] : sighted.found.get(index) ?? [];
}

/** Polygons in the camera's frame: a board's outline, or else the span of a pattern's corners. */
export async function targetOutlines(
  recording: Recording,
  features: MethodFeatures,
  index: number,
): Promise<Vec3[][]> {
  const own = features.frames.filter((frame) => frame.index === index);
  const boards = own.length > 0
    ? own.flatMap((frame) => "seen" in frame && frame.seen ? boardsOf(frame.seen as Sighting) : [])
    : await sightAgain(recording, features, index);
  return boards.map(outlineOfBoard);
}
