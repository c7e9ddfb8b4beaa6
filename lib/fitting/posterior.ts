/**
 * Weighs each suspect's narrow prior against its wide one. The fit ran with all of them wide, so a
 * narrow one is a further measurement, "this is nearly zero", of a Gaussian that is already known.
 * The suspects are taken in turn, and after each the two outcomes are merged into one Gaussian with
 * their mean and covariance (assumed density filtering).
 */
import { StageError } from "../errors.ts";
import type { Covariance } from "../estimation/covariance.ts";
import { EnvelopeMatrix } from "../estimation/envelope.ts";
import { sum } from "../estimation/statistics.ts";
import type { Suspect } from "./layout.ts";

/** A Gaussian over the shared parameters. A pose counts from where the fit stands, and a scalar from zero. */
export interface Gaussian {
  readonly mean: readonly number[];
  readonly covariance: Covariance;
}

export interface Belief extends Gaussian {
  /** The chance that each suspect is grossly off. */
  readonly probabilities: ReadonlyMap<Suspect, number>;
}

/** A suspect is taken to be grossly off above this probability, and not at all below the next. */
export const CLEAR_EVIDENCE = 0.95;
const LEAST_PROBABILITY = 0.005;

function inner(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

/** A Gaussian about to be told that some parameters are zero, up to some variances. */
class Update {
  readonly #gains: Float64Array[];
  readonly #misses: Float64Array;
  /** The log of the density that the Gaussian gives that measurement, up to a constant. */
  readonly logDensity: number;

  constructor(readonly before: Gaussian, places: readonly number[], variances: readonly number[]) {
    const { mean, covariance } = before;
    const block = places.map((place, i) =>
      places.map((other, j) => covariance[place][other] + (i === j ? variances[i] : 0))
    );
    const factor = EnvelopeMatrix.fromDense(block).cholesky();
    if (!factor) throw new StageError("solving", "the measurements do not determine the pose");
    this.#misses = factor.whiten(places.map((place) => mean[place]));
    this.#gains = covariance.map((row) => factor.whiten(places.map((place) => row[place])));
    this.logDensity = -(factor.logDeterminant() + inner(this.#misses, this.#misses)) / 2;
  }

  /** The mean and covariance if the measurement holds with this probability, and otherwise says nothing. */
  apply(probability: number): Gaussian {
    const gains = this.#gains;
    const moves = gains.map((gain) => inner(gain, this.#misses));
    const doubt = probability * (1 - probability);
    const covariance = this.before.covariance.map((row) => row.slice());
    covariance.forEach((row, i) => {
      for (let j = 0; j <= i; j++) {
        row[j] += doubt * moves[i] * moves[j] - probability * inner(gains[i], gains[j]);
        covariance[j][i] = row[j];
      }
    });
    return { mean: this.before.mean.map((value, i) => value - probability * moves[i]), covariance };
  }
}

export class Posterior {
  /** `first` is the column of the Gaussian's first parameter. */
  constructor(
    readonly fitted: Gaussian,
    readonly suspects: readonly Suspect[],
    readonly first: number,
  ) {}

  /** `chanceOf` can put another prior chance of being grossly off in the place of a suspect's own. */
  weigh(chanceOf: (suspect: Suspect) => number = ({ chance }) => chance): Belief {
    let belief = this.fitted;
    const probabilities = new Map<Suspect, number>();
    for (const suspect of this.suspects) {
      const { columns, widths } = suspect;
      const chance = chanceOf(suspect);
      probabilities.set(suspect, 1);
      if (chance === 1) continue;
      const variances = widths.map(({ narrow, wide }) => 1 / (1 / narrow ** 2 - 1 / wide ** 2));
      const update = new Update(belief, columns.map((column) => column - this.first), variances);
      // The Savage-Dickey ratio: how much likelier the data make "nearly zero" than the wide prior does.
      const logRatio = update.logDensity +
        sum(widths.map(({ wide }, k) => Math.log(variances[k] + wide ** 2))) / 2;
      const probability = chance / (chance + (1 - chance) * Math.exp(logRatio));
      probabilities.set(suspect, probability < LEAST_PROBABILITY ? 0 : probability);
      belief = update.apply(1 - probabilities.get(suspect)!);
    }
    return { ...belief, probabilities };
  }

  /** The belief if nothing is assumed of these suspects. */
  assumingNothingOf(suspects: readonly Suspect[]): Belief {
    return this.weigh((suspect) => suspects.includes(suspect) ? 1 : suspect.chance);
  }

  /** A belief, given that some parameters are exactly zero. */
  withExact(belief: Gaussian, columns: readonly number[]): Gaussian {
    return new Update(belief, columns.map((column) => column - this.first), columns.map(() => 0))
      .apply(1);
  }
}
