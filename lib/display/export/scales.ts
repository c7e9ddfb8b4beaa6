/** The axes of a plot that is drawn as SVG. */
import { extent, indices } from "../../estimation/statistics.ts";
import type { Axis } from "../../figures/figure.ts";
import type { Vec2 } from "../../geometry/vector.ts";

/** A share of the data's span that is left free at each end. */
const PADDING = 0.05;
const TICKS = 6;

export interface Scale {
  /** A value's place on the page. NaN if the axis has none for it. */
  at(value: number | string): number;
  readonly ticks: readonly (number | string)[];
  /** The room of one category on the page. */
  readonly band: number;
}

function linearTicks([low, high]: Vec2): number[] {
  const least = (high - low) / TICKS;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const first = Math.ceil(low / step);
  return indices(Math.floor(high / step) - first + 1).map((k) =>
    +((first + k) * step).toPrecision(10)
  );
}

/** For a span of exponents. */
function logTicks([low, high]: Vec2): number[] {
  if (high - low < 0.8) return linearTicks([10 ** low, 10 ** high]);
  const stride = Math.ceil((high - low) / TICKS);
  const powers = indices(Math.ceil(high) - Math.floor(low) + 1).map((k) => Math.floor(low) + k);
  return powers.filter((power) => power % stride === 0)
    .flatMap((power) => (high - low < 2.5 ? [1, 2, 5] : [1]).map((factor) => +`${factor}e${power}`))
    .filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
}

/** What an axis has to span: its values, or their exponents. */
export function spanOf(
  { log, range }: Axis,
  values: readonly number[],
  padding: number = PADDING,
): Vec2 {
  const usable = (range ?? values).map((value) => log ? Math.log10(value) : value).filter(
    Number.isFinite,
  );
  const [low, high] = usable.length > 0 ? extent(usable) : [0, 1];
  const room = high > low ? range ? 0 : padding * (high - low) : Math.abs(low) / 10 || 1;
  return [low - room, high + room];
}

export function numberScale({ log, reversed }: Axis, span: Vec2, ends: Vec2): Scale {
  const [from, to] = reversed ? ends.toReversed() : ends;
  return {
    at(value): number {
      const share = ((log ? Math.log10(+value) : +value) - span[0]) / (span[1] - span[0]);
      return Number.isFinite(share) ? from + share * (to - from) : NaN;
    },
    ticks: log ? logTicks(span) : linearTicks(span),
    band: 0,
  };
}

/** Numbers ascend, and names keep their order. */
export function categoryScale(values: readonly (number | string)[], [from, to]: Vec2): Scale {
  const names = [...new Set(values.map(String))].sort((a, b) => Number(a) - Number(b) || 0);
  const band = (to - from) / names.length;
  return {
    at: (value) => from + band * (names.indexOf(`${value}`) + 0.5),
    ticks: names.filter((_, k) => k % Math.ceil(names.length / (3 * TICKS)) === 0),
    band,
  };
}
