/** The colours of a cloud's points, for the page's viewer and for saved pictures alike. */
import { clamp } from "../estimation/statistics.ts";
import { dot, type Vec2, type Vec3 } from "../geometry/vector.ts";
import { colorRange, DIVERGING, type Ramp, rampColor, SEQUENTIAL } from "./colors.ts";
import type { CloudLayer, Coloring } from "./figure.ts";

/** What a legend should say. */
export interface ColorKey {
  readonly ramp: Ramp;
  readonly range: Vec2;
  readonly unit: string;
}

/** The gray of points that have no value for the chosen colouring. */
const NO_VALUE = 90;

export function takesColoring(layer: CloudLayer): boolean {
  return layer.style === "points" && !layer.color;
}

function valuesOf(
  { positions, values }: CloudLayer,
  coloring: Coloring,
  up: Vec3,
): ArrayLike<number> | undefined {
  if (coloring !== "height") return values?.[coloring];
  return new Float32Array(positions.length / 3).map((_, i) =>
    dot(up, [positions[3 * i], positions[3 * i + 1], positions[3 * i + 2]])
  );
}

/** Three bytes a point, for each layer that has no colour of its own. */
export function pointColors(
  layers: readonly CloudLayer[],
  { coloring, up }: { coloring: Coloring; up: Vec3 },
): { colors: Map<CloudLayer, Uint8Array>; key?: ColorKey } {
  const parts = layers.filter(takesColoring).map((layer) => ({
    layer,
    values: valuesOf(layer, coloring, up),
  }));
  const ends = coloring === "camera image"
    ? []
    : parts.flatMap(({ values }) => values?.length ? colorRange(values) : []);
  const isSigned = coloring === "residual";
  const ramp = isSigned ? DIVERGING : SEQUENTIAL;
  const high = Math.max(...isSigned ? ends.map(Math.abs) : ends);
  const low = isSigned ? -high : Math.min(...ends);
  const table = Array.from({ length: 256 }, (_, i) => rampColor(ramp, i / 255));
  const colors = new Map(parts.map(({ layer, values }) => {
    const bytes = new Uint8Array(layer.positions.length).fill(NO_VALUE);
    if (values && coloring === "camera image") bytes.set(values);
    else if (values) {
      for (let i = 0; i < values.length; i++) {
        const color = table[clamp(Math.round(255 * (values[i] - low) / (high - low)) || 0, 0, 255)];
        for (let c = 0; c < 3; c++) bytes[3 * i + c] = color[c];
      }
    }
    return [layer, bytes];
  }));
  if (ends.length === 0) return { colors };
  const key: ColorKey = isSigned
    ? { ramp, range: [1000 * low, 1000 * high], unit: "mm" }
    : { ramp, range: [low, high], unit: coloring === "height" ? "m" : "" };
  return { colors, key };
}

/** A photo's colours can be dark, and need a lighter ground than the ramps do. */
export function groundColor(coloring: Coloring): string {
  return coloring === "camera image" ? "#33475f" : "#14181d";
}

/** The viewer's vertical field of view, in degrees. */
export const FIELD_OF_VIEW = 45;
