/** Rows of the table that sets our figures beside the papers'. */
import type { Sample } from "../figures/sample.ts";
import { degrees } from "../geometry/angle.ts";
import type { StudyOptions } from "./study.ts";

/** Runs a study's trials, as a `WorkerPool` does. */
export interface StudyPool {
  study<Options extends StudyOptions, Row>(
    study: (options: Options) => Promise<Row[]>,
    options: Options,
  ): Promise<Row[]>;
}

export interface PaperRow {
  readonly experiment: string;
  readonly published: string;
  readonly paper: string;
  readonly best: string;
  readonly bound?: string;
}

export function errorCell(
  samples: readonly Sample[],
  { series, x, isRelative }: { series: string; x: number; isRelative?: boolean },
): string {
  const found = samples.find((sample) => sample.series === series && sample.x === x);
  if (!found) return "";
  const shift = isRelative
    ? `${(100 * found.relativeTranslation).toFixed(2)} %`
    : `${(1000 * found.translation).toFixed(2)} mm`;
  return `${degrees(found.rotation).toFixed(3)}°, ${shift}`;
}

export function paperRow(
  samples: readonly Sample[],
  { x, isRelative, ...words }: {
    experiment: string;
    published: string;
    x: number;
    isRelative?: boolean;
  },
): PaperRow {
  const [paper, best, bound] = ["paper", "best", "bound"].map((series) =>
    errorCell(samples, { series, x, isRelative })
  );
  return { ...words, paper, best, bound };
}
