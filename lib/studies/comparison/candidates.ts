/** What a comparison compares. */
import type { CalibrateOptions } from "../../calibrate.ts";

/** One option at several values. */
export interface OptionSweep {
  readonly option: string;
  readonly steps: readonly {
    readonly value: number | string;
    readonly options: CalibrateOptions;
  }[];
}

/** Named sets of options, or a sweep. */
export type Compared = Readonly<Record<string, CalibrateOptions>> | OptionSweep;

/** Candidates for `compare` that set one option to each value, or to what `make` makes of it. */
export function sweep<Value>(
  option: keyof CalibrateOptions | string & Record<never, never>,
  values: readonly Value[],
  make: (value: Value) => unknown = (value) => value,
): OptionSweep {
  const labelOf = (value: Value): number | string =>
    typeof value === "number" || typeof value === "string" ? value : JSON.stringify(value);
  return {
    option,
    steps: values.map((value) => ({ value: labelOf(value), options: { [option]: make(value) } })),
  };
}

export function asSweep(candidates: Compared): OptionSweep {
  if (Array.isArray(candidates.steps)) return candidates as OptionSweep;
  const named = Object.entries(candidates as Record<string, CalibrateOptions>);
  return { option: "candidate", steps: named.map(([value, options]) => ({ value, options })) };
}
