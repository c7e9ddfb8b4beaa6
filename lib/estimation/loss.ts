/** Robust losses. Each acts like the square of a residual near zero and grows more slowly beyond. */

export interface Loss {
  /** ρ(s), for a squared residual s. */
  cost(squared: number): number;
  /** ρ′(s): the residual's weight in the normal equations. */
  weight(squared: number): number;
}

/** A built-in loss as plain data, which can be copied to a worker. */
export interface LossRecipe {
  readonly name: "huber" | "cauchy";
  readonly scale: number;
}

const recipes = new WeakMap<Loss, LossRecipe>();

function madeBy(recipe: LossRecipe, loss: Loss): Loss {
  recipes.set(loss, recipe);
  return loss;
}

/** Nothing for a user's own loss. */
export function recipeOf(loss: Loss): LossRecipe | undefined {
  return recipes.get(loss);
}

export function lossFrom({ name, scale }: LossRecipe): Loss {
  return { huber, cauchy }[name](scale);
}

/** Linear beyond `scale`: an outlier's pull is bounded. */
export function huber(scale: number): Loss {
  const limit = scale * scale;
  return madeBy({ name: "huber", scale }, {
    cost: (squared) => squared <= limit ? squared : 2 * scale * Math.sqrt(squared) - limit,
    weight: (squared) => squared <= limit ? 1 : scale / Math.sqrt(squared),
  });
}

/** Logarithmic beyond `scale`: an outlier's pull fades with its distance. */
export function cauchy(scale: number): Loss {
  const limit = scale * scale;
  return madeBy({ name: "cauchy", scale }, {
    cost: (squared) => limit * Math.log1p(squared / limit),
    weight: (squared) => 1 / (1 + squared / limit),
  });
}
