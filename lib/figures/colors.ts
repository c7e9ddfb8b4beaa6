/** Colours that colour-blind readers tell apart, on light and on dark pages. */
import { clamp, quantile, thin } from "../estimation/statistics.ts";
import type { Vec2, Vec3 } from "../geometry/vector.ts";

/** Okabe and Ito's palette. */
export const COLORS = {
  sky: "#56b4e9",
  orange: "#e69f00",
  green: "#009e73",
  pink: "#cc79a7",
  red: "#d55e00",
  blue: "#0072b2",
  yellow: "#f0e442",
  gray: "#8c8c8c",
} as const;

/** For series, in order. Yellow is left out: it is too faint on white. */
export const PALETTE: readonly string[] = Object.values(COLORS).filter((color) =>
  color !== COLORS.yellow
);

export type Ramp = readonly Vec3[];

/** Viridis without its darkest end, which would vanish on a dark ground. */
export const SEQUENTIAL: Ramp = [[84, 72, 170], [49, 116, 160], [33, 155, 140], [94, 201, 98], [
  253,
  231,
  37,
]];
export const DIVERGING: Ramp = [[0, 130, 220], [225, 225, 225], [230, 110, 0]];

export function rampColor(ramp: Ramp, share: number): Vec3 {
  const at = clamp(share || 0, 0, 1) * (ramp.length - 1);
  const i = Math.min(ramp.length - 2, Math.floor(at));
  const mix = (channel: number): number =>
    ramp[i][channel] + (at - i) * (ramp[i + 1][channel] - ramp[i][channel]);
  return [mix(0), mix(1), mix(2)];
}

export function css(color: Vec3): string {
  return `rgb(${color.map(Math.round).join(",")})`;
}

/** The span of most of the values, so that a few stray ones do not flatten the colours. */
export function colorRange(values: ArrayLike<number>): Vec2 {
  const sample = thin(Array.from(values), 5000).filter(Number.isFinite);
  if (sample.length === 0) return [0, 1];
  const low = quantile(sample, 0.02);
  const high = quantile(sample, 0.98);
  return high > low ? [low, high] : [low - 0.5, low + 0.5];
}

/** The same solver has the same colour in every figure. */
export const SOLVER_COLORS: Readonly<Record<string, string>> = {
  paper: COLORS.orange,
  best: COLORS.green,
};
