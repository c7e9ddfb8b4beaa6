/// <reference lib="dom" />
/** The small pieces that the viewers are built from. Strings always go in as text. */
import { css, type Ramp } from "../../figures/colors.ts";
import type { Vec2 } from "../../geometry/vector.ts";

/** A drawn figure that can be given a new one of its kind. */
export interface View<Shown> {
  readonly root: HTMLElement;
  update(figure: Shown): void | Promise<void>;
  dispose?(): void;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function box(className: string, ...children: (Node | string)[]): HTMLDivElement {
  return element("div", { className }, ...children);
}

export function checkbox(
  label: string,
  checked: boolean,
  onChange: (checked: boolean) => void,
  color?: string,
): HTMLElement {
  const input = element("input", {
    type: "checkbox",
    checked,
    onchange: () => onChange(input.checked),
  });
  if (color) input.style.accentColor = color;
  return element("label", {}, input, label);
}

export function select<Option extends string | number>(
  label: string,
  { options, value }: { options: readonly Option[]; value: Option },
  onChange: (value: Option) => void,
): HTMLElement {
  const choices = options.map((option) =>
    element("option", { selected: option === value }, `${option}`)
  );
  const input = element("select", {
    ariaLabel: label,
    onchange: () => onChange(options[input.selectedIndex]),
  }, ...choices);
  return element("label", {}, label, input);
}

export function rangeInput(
  label: string,
  { min, max, step, value, unit = "" }: {
    min: number;
    max: number;
    step: number;
    value: number;
    unit?: string;
  },
  onInput: (value: number) => void,
): HTMLElement {
  const text = (amount: number): string => `${amount}${unit === "°" ? "" : " "}${unit}`;
  const input = element("input", {
    type: "range",
    ariaLabel: label,
    min: `${min}`,
    max: `${max}`,
    step: `${step}`,
  });
  const output = element("output", {}, text(value));
  input.value = `${value}`;
  input.oninput = () => {
    output.textContent = text(input.valueAsNumber);
    onInput(input.valueAsNumber);
  };
  return element("label", { className: "bs-slider" }, element("span", {}, label), input, output);
}

export function button(label: string, onclick: () => void): HTMLButtonElement {
  return element("button", { type: "button", onclick }, label);
}

/** Copies some text. Without a secure context there is no clipboard, and `source` is selected instead. */
export function copyButton(label: string, text: () => string, source?: Node): HTMLButtonElement {
  const node = button(label, async () => {
    if (source) getSelection()?.selectAllChildren(source);
    const isCopied = await navigator.clipboard?.writeText(text()).then(() => true, () => false);
    node.textContent = isCopied ? "Copied" : source ? "Selected" : "No clipboard";
    setTimeout(() => node.textContent = label, 1500);
  });
  return node;
}

/** Text that selects whole on a click, with a button that copies it. */
export function copyable(label = "Copy"): { root: HTMLElement; set(text: string): void } {
  const code = element("code");
  return {
    root: box("bs-copy", code, copyButton(label, () => code.textContent ?? "", code)),
    set: (text) => void (code.textContent = text),
  };
}

/** The six numbers of a box, in the order `x0, y0, z0, x1, y1, z1`, and a row for each axis. */
export function limitInputs(
  changed: () => void,
  event: "oninput" | "onchange",
): { inputs: HTMLInputElement[]; rows: HTMLElement[] } {
  const inputs = [0, 1, 2, 3, 4, 5].map((i) =>
    element("input", {
      type: "number",
      step: "0.1",
      ariaLabel: `${i < 3 ? "min" : "max"} ${"xyz"[i % 3]}`,
      [event]: changed,
    })
  );
  const rows = [0, 1, 2].map((i) =>
    element("label", {}, "xyz"[i], inputs[i], "to", inputs[i + 3], "m")
  );
  return { inputs, rows };
}

/** The first click of a double click is known as such only after so many milliseconds. */
const DOUBLE_CLICK = 250;
/** A press that moves farther, in pixels, is a drag. */
const DRAG = 3;

/** Calls `clicked` for a click that is no part of a drag or of a double click. */
export function onPlainClick(node: HTMLElement, clicked: (at: Vec2) => void): void {
  let pressed: MouseEvent | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  node.addEventListener("pointerdown", (event) => pressed = event);
  node.addEventListener("click", ({ clientX, clientY, detail }) => {
    clearTimeout(timer);
    if (
      detail > 1 ||
      pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) > DRAG
    ) return;
    const { left, top } = node.getBoundingClientRect();
    // A pointer's place has fractions of a pixel, and a click's has none.
    const { clientX: x, clientY: y } = pressed ?? { clientX, clientY };
    timer = setTimeout(() => clicked([x - left, y - top]), DOUBLE_CLICK);
  });
}

export function legend(ramp: Ramp, [low, high]: readonly number[], unit: string): HTMLElement {
  const bar = element("i");
  const text = (value: number): string => `${+value.toPrecision(3)}`;
  bar.style.background = `linear-gradient(to right, ${ramp.map(css).join(",")})`;
  return box("bs-legend", text(low), bar, `${text(high)} ${unit}`);
}

/** Calls `draw` at most once per frame of the display. */
export function oncePerFrame(draw: () => void): () => void {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      draw();
    });
  };
}

/** Calls `resized` whenever a node's size changes, until the returned function is called. */
export function watchSize(node: Element, resized: () => void): () => void {
  const observer = new ResizeObserver(oncePerFrame(resized));
  observer.observe(node);
  return () => observer.disconnect();
}

/** Gives a canvas one pixel per pixel of the screen. False while it is not laid out. */
export function fitCanvas(canvas: HTMLCanvasElement): boolean {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
    Math.round(size * devicePixelRatio)
  );
  if (width === 0 || height === 0) return false;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return true;
}
