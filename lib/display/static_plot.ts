/** A plot of points with error bars as SVG, for pages without scripts. */
import { extent, indices } from "../estimation/statistics.ts";
import { PALETTE } from "../figures/colors.ts";
import type { Plot } from "../figures/figure.ts";
import type { Vec2 } from "../geometry/vector.ts";
import { escapeHtml } from "./static.ts";

const SIZE = { width: 360, height: 230, left: 52, right: 10, top: 10, bottom: 42 };
const TICKS = 5;

/** Round values that span a range. */
function ticksOver([low, high]: Vec2): number[] {
  const least = (high - low || 1) / TICKS;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= least)!;
  const first = Math.floor(low / step);
  return indices(Math.max(2, Math.ceil(high / step) - first + 1)).map((k) =>
    +((first + k) * step).toPrecision(6)
  );
}

export function pointsSvg({ title, x, y, series }: Plot): string {
  const { width, height, left, right, top, bottom } = SIZE;
  const points = series.flatMap((own) =>
    own.x.map((at, k) => ({ x: Number(at), y: own.y![k], error: own.error?.[k] ?? 0 }))
  );
  const xTicks = ticksOver(extent(points.map((point) => point.x)));
  const yTicks = ticksOver(
    extent(points.flatMap((point) => [point.y - point.error, point.y + point.error])),
  );
  const scaled = (ticks: readonly number[], from: number, to: number) => (value: number): string =>
    (from + (to - from) * (value - ticks[0]) / (ticks.at(-1)! - ticks[0])).toFixed(1);
  const u = scaled(xTicks, left, width - right);
  const v = scaled(yTicks, height - bottom, top);
  return [
    `<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${
      escapeHtml(title)
    }" font-size="11" fill="currentColor" text-anchor="middle">`,
    ...yTicks.map((tick) =>
      `<path d="M${left} ${v(tick)}H${width - right}" stroke="currentColor" opacity="${
        tick === 0 ? 0.6 : 0.15
      }"/><text x="${left - 6}" y="${v(tick)}" dy="4" text-anchor="end">${tick}</text>`
    ),
    ...xTicks.map((tick) => `<text x="${u(tick)}" y="${height - bottom + 16}">${tick}</text>`),
    `<text x="${(left + width) / 2}" y="${height - 6}">${escapeHtml(x.label)}</text>`,
    `<text transform="translate(12 ${(height - bottom) / 2}) rotate(-90)">${
      escapeHtml(y.label)
    }</text>`,
    `<g fill="${PALETTE[0]}" stroke="${PALETTE[0]}">`,
    ...points.map(({ x, y, error }) =>
      `<path d="M${u(x)} ${v(y - error)}V${v(y + error)}"/><circle cx="${u(x)}" cy="${
        v(y)
      }" r="2.5"/>`
    ),
    "</g></svg>",
  ].join("");
}
