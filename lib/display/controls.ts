/** The controls of an explorer, and the values that they give to code. */
import { radians } from "../geometry/angle.ts";
import type { Choice, Control, FramePicker, Slider, Toggle } from "../figures/figure.ts";

/** A number between two limits. Code receives `mm` as metres, `°` as radians and `%` as a share. */
export function slider(label: string, range: Omit<Slider, "control" | "label">): Slider {
  return { control: "slider", label, ...range };
}

/** A switch. */
export function toggle(label: string, value: boolean): Toggle {
  return { control: "toggle", label, value };
}

/** One of some options; at first, the first. */
export function choice<const Option extends string | number>(
  label: string,
  options: readonly Option[],
): Choice<Option> {
  return { control: "choice", label, options, value: options[0] };
}

/** Any subset of some frames; at first, all. */
export function framePicker(
  label: string,
  frames: readonly { readonly index: number }[],
): FramePicker {
  const options = frames.map((frame) => frame.index);
  return { control: "frames", label, options, value: options };
}

export type ValuesOf<Controls extends Record<string, Control>> = {
  readonly [Key in keyof Controls]: Controls[Key]["value"];
};

function inCodeUnits(control: Control): Control["value"] {
  if (control.control !== "slider") return control.value;
  const { value, unit } = control;
  const converted = unit === "°"
    ? radians(value)
    : unit === "mm"
    ? value / 1000
    : unit === "%"
    ? value / 100
    : value;
  // Rounded, so that the options that the page offers for copying are exactly those it used.
  return +converted.toPrecision(8);
}

export function valuesOf<Controls extends Record<string, Control>>(
  controls: Controls,
): ValuesOf<Controls> {
  const entries = Object.entries(controls).map(([key, control]) => [key, inCodeUnits(control)]);
  return Object.fromEntries(entries);
}

/** Values as an object literal to paste into a cell. */
export function formatOptions(values: object): string {
  const entries = Object.entries(values).map(([key, value]) =>
    `${/^[A-Za-z_]\w*$/.test(key) ? key : JSON.stringify(key)}: ${
      Array.isArray(value) ? `[${value.join(", ")}]` : JSON.stringify(value)
    }`
  );
  return `{ ${entries.join(", ")} }`;
}
