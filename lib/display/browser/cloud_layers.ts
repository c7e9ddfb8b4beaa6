/** Turns a cloud figure's layers into three.js objects, and colours them. */
// @ts-types="@types/three"
import * as THREE from "three";
import { Random } from "../../estimation/random.ts";
import { type ColorKey, pointColors } from "../../figures/cloud_colors.ts";
import { COLORS } from "../../figures/colors.ts";
import type { CloudLayer, Coloring } from "../../figures/figure.ts";
import type { Vec3 } from "../../geometry/vector.ts";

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

/** Colours the layers that have no colour of their own. Returns what the legend should say. */
export function colorLayers(
  layers: readonly { layer: CloudLayer; drawn: Drawn }[],
  look: { coloring: Coloring; up: Vec3 },
): ColorKey | undefined {
  const { colors, key } = pointColors(layers.map(({ layer }) => layer), look);
  for (const { layer, drawn } of layers.filter(({ layer }) => colors.has(layer))) {
    const attribute = drawn.geometry.getAttribute("color");
    attribute.array.set(colors.get(layer)!);
    attribute.needsUpdate = true;
  }
  return key;
}
