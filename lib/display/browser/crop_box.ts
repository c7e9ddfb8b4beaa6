/// <reference lib="dom" />
/** A box that hides the points outside it, with its numbers ready to copy as the `crop` option. */
// @ts-types="@types/three"
import * as THREE from "three";
import { COLORS } from "../../figures/colors.ts";
import type { Vec3 } from "../../geometry/vector.ts";
import { box, copyable, limitInputs } from "./dom.ts";

export class CropBox {
  readonly #limits = new THREE.Box3();
  readonly #text = copyable();
  readonly #inputs: HTMLInputElement[];
  readonly outline: THREE.Box3Helper = new THREE.Box3Helper(this.#limits, COLORS.yellow);
  readonly root: HTMLElement;
  /** Empty while the box is off. */
  planes: THREE.Plane[] = [];

  constructor(private readonly changed: () => void) {
    const { inputs, rows } = limitInputs(() => this.#read(), "oninput");
    this.#inputs = inputs;
    this.root = box("bs-bar", ...rows, this.#text.root);
    this.root.hidden = true;
    this.outline.visible = false;
  }

  /** Switches the box on around a point, or off. */
  place(centre: Vec3 | undefined): void {
    this.root.hidden = !centre;
    this.outline.visible = centre !== undefined;
    if (centre) {
      this.#inputs.forEach((input, i) =>
        input.value = (centre[i % 3] + (i < 3 ? -1 : 1)).toFixed(1)
      );
    }
    this.#read();
  }

  #read(): void {
    const values = this.#inputs.map((input) => input.valueAsNumber || 0);
    this.#limits.min.fromArray(values, 0);
    this.#limits.max.fromArray(values, 3);
    this.#text.set(
      `{ crop: { min: [${values.slice(0, 3).join(", ")}], max: [${values.slice(3).join(", ")}] } }`,
    );
    this.planes = this.root.hidden ? [] : values.map((value, i) => {
      const sign = i < 3 ? 1 : -1;
      return new THREE.Plane(new THREE.Vector3().setComponent(i % 3, sign), -sign * value);
    });
    this.changed();
  }
}
