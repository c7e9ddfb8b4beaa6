/// <reference lib="dom" />
/**
 * An orbitable three.js scene on a plain 2D canvas. Browsers allow only some sixteen WebGL contexts,
 * so all stages share one renderer and copy its picture out.
 */
// @ts-types="@types/three"
import * as THREE from "three";
// @ts-types="@types/three/examples/jsm/controls/OrbitControls.d.ts"
import { OrbitControls } from "three/examples/jsm/controls/OrbitControls.js";
import { minBy } from "../../estimation/statistics.ts";
import { FIELD_OF_VIEW } from "../../figures/cloud_colors.ts";
import type { CloudView } from "../../figures/figure.ts";
import type { Vec2, Vec3 } from "../../geometry/vector.ts";
import { MOVING_POINTS } from "./cloud_layers.ts";
import { fitCanvas, oncePerFrame } from "./dom.ts";

/** A click picks among the points within so many pixels, and within this share of the foremost one's depth. */
const PICK_RADIUS = 10;
const SAME_DEPTH = 0.15;

let shared: THREE.WebGLRenderer | undefined;

function sharedRenderer(): THREE.WebGLRenderer {
  if (!shared || shared.getContext().isContextLost()) {
    // Colours are given as they should appear, so none are converted.
    THREE.ColorManagement.enabled = false;
    shared = new THREE.WebGLRenderer({ alpha: true });
    shared.outputColorSpace = THREE.LinearSRGBColorSpace;
    shared.localClippingEnabled = true;
  }
  return shared;
}

export class CloudStage {
  readonly scene: THREE.Scene = new THREE.Scene();
  labels: readonly { text: string; at: Vec3; color?: string }[] = [];
  readonly redraw: () => void = oncePerFrame(() => this.draw());
  readonly #camera = new THREE.PerspectiveCamera(FIELD_OF_VIEW);
  readonly #controls: OrbitControls;
  #isMoving = false;

  constructor(private readonly canvas: HTMLCanvasElement, view: CloudView) {
    sharedRenderer();
    this.#camera.up.set(...view.up);
    const controls = this.#controls = new OrbitControls(this.#camera, canvas);
    this.aim(view);
    // The wheel zooms only once the canvas has focus, so that the page still scrolls over it.
    controls.enableZoom = false;
    canvas.tabIndex = 0;
    canvas.addEventListener("pointerdown", () => canvas.focus({ preventScroll: true }));
    canvas.onfocus = canvas.onblur = ({ type }) => void (controls.enableZoom = type === "focus");
    canvas.ondblclick = () => controls.reset();
    // JupyterLab would open its own menu on the right button, which pans.
    canvas.oncontextmenu = (event) => event.stopPropagation();
    controls.addEventListener("change", this.redraw);
    for (const type of ["start", "end"] as const) {
      controls.addEventListener(type, () => {
        this.#isMoving = type === "start";
        this.redraw();
      });
    }
  }

  aim({ eye, focus }: CloudView): void {
    this.#camera.position.set(...eye);
    this.#controls.target.set(...focus);
    this.#controls.update();
    this.#controls.saveState();
  }

  /** A point's place on the canvas, from 0 to 1 each way; nothing if it is behind the viewer. */
  #onCanvas(point: THREE.Vector3): THREE.Vector3 | undefined {
    point.project(this.#camera);
    return Math.abs(point.z) < 1
      ? point.set((1 + point.x) / 2, (1 - point.y) / 2, point.z)
      : undefined;
  }

  /** On another canvas than the stage's, it draws the same view larger or smaller, on a `ground`. */
  draw(canvas: HTMLCanvasElement = this.canvas, ground?: string): void {
    const camera = this.#camera;
    if (!fitCanvas(this.canvas)) return;
    const gain = canvas.width / this.canvas.width;
    const { width, height } = canvas;
    const renderer = sharedRenderer();
    const reach = this.#controls.getDistance();
    Object.assign(camera, { aspect: width / height, near: reach / 100, far: reach * 300 })
      .updateProjectionMatrix();
    for (const child of this.scene.children) {
      if (child instanceof THREE.Points) {
        child.material.size = (child.userData.size ??= child.material.size) * gain;
        child.geometry.setDrawRange(0, this.#isMoving ? MOVING_POINTS : Infinity);
      }
    }
    if (renderer.domElement.width !== width || renderer.domElement.height !== height) {
      renderer.setSize(width, height, false);
    }
    renderer.render(this.scene, camera);
    const context = canvas.getContext("2d")!;
    context.clearRect(0, 0, width, height);
    if (ground) Object.assign(context, { fillStyle: ground }).fillRect(0, 0, width, height);
    context.drawImage(renderer.domElement, 0, 0, width, height);
    Object.assign(context, {
      font: `${12 * devicePixelRatio * gain}px system-ui`,
      strokeStyle: "#14181d",
      lineWidth: 3,
    });
    for (const { text, at, color = "#fff" } of this.labels) {
      const place = this.#onCanvas(new THREE.Vector3(...at));
      if (!place) continue;
      context.fillStyle = color;
      context.strokeText(text, place.x * width + 4, place.y * height - 3);
      context.fillText(text, place.x * width + 4, place.y * height - 3);
    }
  }

  /** The visible point nearest to a click, if one is within a few pixels. What is in front goes first. */
  pick([x, y]: Vec2): Vec3 | undefined {
    const { clientWidth, clientHeight } = this.canvas;
    const point = new THREE.Vector3();
    const near: { at: Vec3; miss: number; depth: number }[] = [];
    for (const child of this.scene.children) {
      if (!(child instanceof THREE.Points) || !child.visible) continue;
      const { array } = child.geometry.getAttribute("position");
      const planes: THREE.Plane[] = child.material.clippingPlanes ?? [];
      for (let i = 0; i < array.length; i += 3) {
        const depth = point.fromArray(array, i).distanceTo(this.#camera.position);
        const place = planes.every((plane) => plane.distanceToPoint(point) >= 0) &&
          this.#onCanvas(point);
        const miss = place
          ? Math.hypot(place.x * clientWidth - x, place.y * clientHeight - y)
          : Infinity;
        if (miss < PICK_RADIUS) {
          near.push({ at: [array[i], array[i + 1], array[i + 2]], miss, depth });
        }
      }
    }
    const front = minBy(near, ({ depth }) => depth)?.depth ?? 0;
    return minBy(near.filter(({ depth }) => depth < front * (1 + SAME_DEPTH)), ({ miss }) => miss)
      ?.at;
  }

  dispose(): void {
    this.#controls.dispose();
  }
}
