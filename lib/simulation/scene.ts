/** Scenes of sheets, boxes and poles, and the ray caster that both kinds of sensor use. */
import { compose, invert, type Transform } from "../geometry/transform.ts";
import { angleBetween, norm, type Vec3 } from "../geometry/vector.ts";

/** Red, green and blue reflectance, each from 0 to 1. */
export type Color = Vec3;

/** The colour at a point in a shape's own frame, or nothing for a hole. */
export type Paint = (x: number, y: number, z: number) => Color | undefined;

export interface Shape {
  /** A sheet lies in its x-y plane, and a pole stands along its z axis. */
  readonly kind: "sheet" | "box" | "pole";
  readonly worldFromShape: Transform<"world", "shape">;
  /** Along the shape's axes, about its origin. A pole's diameter is the first. */
  readonly size: Vec3;
  readonly paint: Paint;
}

/** The world's z axis points up. */
export type Scene = readonly Shape[];

export function plain(color: Color): Paint {
  return () => color;
}

export function gray(reflectance: number): Color {
  return [reflectance, reflectance, reflectance];
}

/** A shape in a sensor's frame, as flat numbers for the inner loop. */
export interface Placed {
  readonly shape: Shape;
  /** The rotation into the shape's frame, row by row, then the sensor's place in it. */
  readonly pose: Float64Array;
  readonly direction: Vec3;
  /** The half-angle of a cone that holds the shape. */
  readonly spread: number;
}

export function placeScene<S extends string>(
  scene: Scene,
  worldFromSensor: Transform<"world", S>,
): Placed[] {
  return scene.map((shape) => {
    const shapeFromSensor = compose(invert(shape.worldFromShape), worldFromSensor);
    const direction = invert(shapeFromSensor).translation;
    const sine = norm(shape.size) / 2 / norm(direction);
    return {
      shape,
      pose: new Float64Array([...shapeFromSensor.rotation.flat(), ...shapeFromSensor.translation]),
      direction,
      spread: sine < 1 ? Math.asin(sine) : Math.PI,
    };
  });
}

/** The shapes that a ray within `angle` of `axis` could meet. */
export function within(placed: readonly Placed[], axis: Vec3, angle: number): Placed[] {
  return placed.filter(({ direction, spread }) => angleBetween(axis, direction) < spread + angle);
}

/** What the last ray met. One is reused for all rays. */
export class Hit {
  /** In lengths of the ray; infinite for a miss. */
  range = Infinity;
  color: Color = [0, 0, 0];
  /** Which of the shape's axes the surface faces along, so that a box's faces differ in shade. */
  face = 2;

  cast(placed: readonly Placed[], x: number, y: number, z: number): void {
    this.range = Infinity;
    for (const { shape, pose: m } of placed) {
      const dx = m[0] * x + m[1] * y + m[2] * z;
      const dy = m[3] * x + m[4] * y + m[5] * z;
      const dz = m[6] * x + m[7] * y + m[8] * z;
      const ox = m[9];
      const oy = m[10];
      const oz = m[11];
      const a = shape.size[0] / 2;
      const b = shape.size[1] / 2;
      const c = shape.size[2] / 2;
      let range: number;
      let face = 2;
      if (shape.kind === "sheet") range = -oz / dz;
      else if (shape.kind === "pole") {
        const squared = dx * dx + dy * dy;
        const middle = -(ox * dx + oy * dy) / squared;
        range = middle - Math.sqrt(middle * middle - (ox * ox + oy * oy - a * a) / squared);
      } else {
        const tx = -ox / dx - a / Math.abs(dx);
        const ty = -oy / dy - b / Math.abs(dy);
        range = -oz / dz - c / Math.abs(dz);
        if (!(range > tx) && tx === tx) [range, face] = [tx, 0];
        if (!(range > ty) && ty === ty) [range, face] = [ty, 1];
      }
      if (!(range > 1e-6 && range < this.range)) continue;
      const px = ox + range * dx;
      const py = oy + range * dy;
      const pz = oz + range * dz;
      if (Math.abs(px) > a + 1e-9 || Math.abs(py) > b + 1e-9 || Math.abs(pz) > c + 1e-9) continue;
      const color = shape.paint(px, py, pz);
      if (!color) continue;
      this.range = range;
      this.color = color;
      this.face = face;
    }
  }
}
