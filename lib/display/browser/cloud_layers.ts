/** Turns a cloud figure's layers into three.js objects, and colours them. */
// @ts-types="@types/three"
import * as THREE from "three";
import { Random } from "../../estimation/random.ts";
import { dot, type Vec2, type Vec3 } from "../../geometry/vector.ts";
import {
  colorRange,
  COLORS,
  DIVERGING,
  type Ramp,
  rampColor,
  SEQUENTIAL,
} from "../../figures/colors.ts";
import type { CloudLayer, Coloring } from "../../figures/figure.ts";

export type Drawn =
  | THREE.Points<THREE.BufferGeometry, THREE.PointsMaterial>
  | THREE.LineSegments<THREE.BufferGeometry, THREE.Material>
  | THREE.Mesh<THREE.BufferGeometry, THREE.Material>;

/** How many points of a layer are drawn while the view moves. */
export const MOVING_POINTS = 60_000;

/** An order in which any first part is a fair sample. */
function shuffled(count: number): Uint32Array {
  const order = new Uint32Array(count);
  const random = new Random();
  for (let i = 0; i < count; i++) {
    const j = random.integer(i + 1);
    order[i] = order[j];
    order[j] = i;
  }
  return order;
}

export function buildLayer({ style, positions, color, size = 2 }: CloudLayer): Drawn {
  const geometry = new THREE.BufferGeometry().setAttribute(
    "position",
    new THREE.BufferAttribute(positions, 3),
  );
  if (style === "lines") {
    return new THREE.LineSegments(
      geometry,
      new THREE.LineBasicMaterial({ color: color ?? COLORS.orange }),
    );
  }
  if (style === "surface") {
    const look = {
      color: color ?? COLORS.orange,
      transparent: true,
      opacity: 0.25,
      depthWrite: false,
      side: THREE.DoubleSide,
    };
    return new THREE.Mesh(geometry, new THREE.MeshBasicMaterial(look));
  }
  const count = positions.length / 3;
  if (count > MOVING_POINTS) geometry.setIndex(new THREE.BufferAttribute(shuffled(count), 1));
  if (!color) {
    geometry.setAttribute(
      "color",
      new THREE.BufferAttribute(new Uint8Array(positions.length), 3, true),
    );
  }
  const look = {
    color: color ?? "#fff",
    vertexColors: !color,
    size: size * devicePixelRatio,
    sizeAttenuation: false,
  };
  return new THREE.Points(geometry, new THREE.PointsMaterial(look));
}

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

/** Colours the layers that have no colour of their own. Returns what the legend should say. */
export function colorLayers(
  layers: readonly { layer: CloudLayer; drawn: Drawn }[],
  { coloring, up }: { coloring: Coloring; up: Vec3 },
): { ramp: Ramp; range: Vec2; unit: string } | undefined {
  const parts = layers.filter(({ layer }) => takesColoring(layer))
    .map(({ layer, drawn }) => ({
      values: valuesOf(layer, coloring, up),
      colors: drawn.geometry.getAttribute("color"),
    }));
  const ends = coloring === "camera image"
    ? []
    : parts.flatMap(({ values }) => values?.length ? colorRange(values) : []);
  const isSigned = coloring === "residual";
  const ramp = isSigned ? DIVERGING : SEQUENTIAL;
  const high = Math.max(...isSigned ? ends.map(Math.abs) : ends);
  const low = isSigned ? -high : Math.min(...ends);
  const table = Array.from({ length: 256 }, (_, i) => rampColor(ramp, i / 255));
  for (const { values, colors } of parts) {
    if (!values) colors.array.fill(90);
    else if (coloring === "camera image") colors.array.set(values);
    else {
      for (let i = 0; i < values.length; i++) {
        const color = table[
          Math.max(0, Math.min(255, Math.round(255 * (values[i] - low) / (high - low)) || 0))
        ];
        for (let c = 0; c < 3; c++) colors.array[3 * i + c] = color[c];
      }
    }
    colors.needsUpdate = true;
  }
  if (ends.length === 0) return undefined;
  return isSigned
    ? { ramp, range: [1000 * low, 1000 * high], unit: "mm" }
    : { ramp, range: [low, high], unit: coloring === "height" ? "m" : "" };
}
