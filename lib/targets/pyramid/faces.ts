/** The shape of a pyramid as it is built: three triangles tiled with squares. */
import { indices } from "../../estimation/statistics.ts";
import { transpose } from "../../geometry/matrix3.ts";
import { invert, type Transform, transformPoint } from "../../geometry/transform.ts";
import {
  centroid,
  cross,
  normalize,
  subtract,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import type { TargetDimensions } from "../target_type.ts";

/** A face: its frame, its triangle in that frame, and its inner corners. */
export interface PyramidFace {
  readonly targetFromFace: Transform<"target", "face">;
  readonly triangle: readonly Vec2[];
  readonly corners: readonly Vec2[];
}

/** How far a point is inside a triangle. */
export function depthIn(triangle: readonly Vec2[], point: Vec2): number {
  let least = Infinity;
  for (let i = 0; i < 3; i++) {
    const from = triangle[i];
    const to = triangle[(i + 1) % 3];
    const x = to[0] - from[0];
    const y = to[1] - from[1];
    least = Math.min(
      least,
      (x * (point[1] - from[1]) - y * (point[0] - from[0])) / Math.sqrt(x * x + y * y),
    );
  }
  return least;
}

/** The white border of a face, in squares. */
export const BORDER = 0.25;

/** The apex is the origin, and the base lies along +z. `lean` moves the apex off centre, as a share of the side. */
export function pyramidFaces(
  { pyramidSize: [side, height] = [1, 0.4], squareSize = 0.05 }: TargetDimensions,
  { lean = 0.04, border = BORDER + 0.4 } = {},
): PyramidFace[] {
  const base = indices(3).map((k): Vec3 => {
    const angle = 2 * Math.PI * k / 3;
    return [
      side * (Math.cos(angle) / Math.sqrt(3) + lean),
      side * (Math.sin(angle) / Math.sqrt(3) + lean / 2),
      height,
    ];
  });
  return base.map((from, k) => {
    const to = base[(k + 1) % 3];
    const x = normalize(subtract(to, from));
    const z = normalize(cross(from, to));
    const targetFromFace: PyramidFace["targetFromFace"] = {
      rotation: transpose([x, cross(z, x), z]),
      translation: centroid([from, to]),
    };
    const triangle = [from, to, [0, 0, 0] as const].map((vertex): Vec2 => {
      const [u, v] = transformPoint(invert(targetFromFace), vertex);
      return [u, v];
    });
    const reach = Math.ceil(side / squareSize);
    const corners = indices(2 * reach).flatMap((j) =>
      indices(2 * reach).map((i): Vec2 => [(i - reach) * squareSize, j * squareSize])
    )
      .filter((corner) => depthIn(triangle, corner) > border * squareSize);
    return { targetFromFace, triangle, corners };
  });
}
