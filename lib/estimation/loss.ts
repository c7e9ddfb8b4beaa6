/** Robust losses. Each acts like the square of a residual near zero and grows more slowly beyond. */

export interface Loss {
  /** ρ(s), for a squared residual s. */
  cost(squared: number): number;
  /** ρ′(s): the residual's weight in the normal equations. */
  weight(squared: number): number;
}

/** Linear beyond `scale`: an outlier's pull is bounded. */
export function huber(scale: number): Loss {
  const limit = scale * scale;
  return {
    cost: (squared) => squared <= limit ? squared : 2 * scale * Math.sqrt(squared) - limit,
    weight: (squared) => squared <= limit ? 1 : scale / Math.sqrt(squared),
  };
}

/** Logarithmic beyond `scale`: an outlier's pull fades with its distance. */
export function cauchy(scale: number): Loss {
  const limit = scale * scale;
  return {
    cost: (squared) => limit * Math.log1p(squared / limit),
    weight: (squared) => 1 / (1 + squared / limit),
  };
}
