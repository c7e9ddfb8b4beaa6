/** The things that scenes are built from. */
import type { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import { rotationFromRollPitchYaw } from "../geometry/rotation.ts";
import type { Transform } from "../geometry/transform.ts";
import type { Vec2, Vec3 } from "../geometry/vector.ts";
import { type Color, gray, type Paint, plain, type Shape } from "./scene.ts";

export const BLACK: Color = gray(0.06);
export const WHITE: Color = gray(0.88);

export function poseAt(
  translation: Vec3,
  rollPitchYaw: Vec3 = [0, 0, 0],
): Transform<"world", "shape"> {
  return { rotation: rotationFromRollPitchYaw(rollPitchYaw), translation };
}

/** An upright pole from the floor. */
export function pole(
  [x, y]: Vec2,
  { height, width, color }: { height: number; width: number; color: Color },
): Shape {
  return {
    kind: "pole",
    worldFromShape: poseAt([x, y, height / 2]),
    size: [width, width, height],
    paint: plain(color),
  };
}

/** A box on the floor. */
export function crate(
  [x, y]: Vec2,
  { size, yaw, color }: { size: Vec3; yaw: number; color: Color },
): Shape {
  return {
    kind: "box",
    worldFromShape: poseAt([x, y, size[2] / 2], [0, 0, yaw]),
    size,
    paint: plain(color),
  };
}

/** A chessboard on white, centred on `middle`. Its first square is dark. */
export function chessboardPaint(
  [columns, rows]: Vec2,
  squareSize: number,
  middle: Vec2 = [0, 0],
): Paint {
  return (x, y) => {
    const i = Math.floor((x - middle[0]) / squareSize + (columns + 1) / 2);
    const j = Math.floor((y - middle[1]) / squareSize + (rows + 1) / 2);
    return i >= 0 && i <= columns && j >= 0 && j <= rows && (i + j) % 2 === 0 ? BLACK : WHITE;
  };
}

export function muted(random: Random): Color {
  const level = random.uniform(0.2, 0.55);
  const tint = (): number => level + random.uniform(-0.12, 0.12);
  return [tint(), tint(), tint()];
}

/** Floor, ceiling and four walls, centred on the origin. */
export function room([length, width, height]: Vec3): Shape[] {
  const joint = gray(0.3);
  const tile: Color = [0.42, 0.4, 0.37];
  const skirting = gray(0.25);
  const sheet = (pose: Transform<"world", "shape">, [a, b]: Vec2, paint: Paint): Shape => (
    { kind: "sheet", worldFromShape: pose, size: [a, b, 0], paint }
  );
  const walls = indices(4).map((k) => {
    const yaw = k * Math.PI / 2;
    const [reach, span] = k % 2 === 0 ? [length / 2, width] : [width / 2, length];
    const color: Color = [0.5 + 0.03 * k, 0.56, 0.6 - 0.03 * k];
    const pose = poseAt([reach * Math.cos(yaw), reach * Math.sin(yaw), height / 2], [
      Math.PI / 2,
      0,
      yaw + Math.PI / 2,
    ]);
    return sheet(pose, [span, height], (_, y) => y < 0.12 - height / 2 ? skirting : color);
  });
  const isJoint = (at: number): boolean => at - Math.floor(at) < 0.03;
  return [
    sheet(poseAt([0, 0, 0]), [length, width], (x, y) => isJoint(x) || isJoint(y) ? joint : tile),
    sheet(poseAt([0, 0, height]), [length, width], plain(gray(0.7))),
    ...walls,
  ];
}

/** Cupboards and pillars at `distances` from the origin, all round. Some faces are board-sized. */
export function clutter(count: number, distances: Vec2, random: Random): Shape[] {
  return indices(count).map((k) => {
    const bearing = 2 * Math.PI * (k + random.uniform()) / count;
    const reach = random.uniform(...distances);
    const place: Vec2 = [reach * Math.cos(bearing), reach * Math.sin(bearing)];
    const color = muted(random);
    if (k % 4 === 3) {
      return pole(place, {
        height: random.uniform(1.6, 3),
        width: random.uniform(0.1, 0.4),
        color,
      });
    }
    const size: Vec3 = [random.uniform(0.4, 1.1), random.uniform(0.4, 1.1), random.uniform(0.6, 2)];
    return crate(place, { size, yaw: random.uniform(0, Math.PI), color });
  });
}
