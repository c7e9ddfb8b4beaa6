/** Seeded random numbers, RANSAC, Levenberg-Marquardt and covariance. */
export {
  type Covariance,
  mahalanobisSquared,
  sigmas,
  type Spread,
  spreadOf,
} from "./covariance.ts";
export {
  type AddResidual,
  type LeastSquaresOptions,
  type LeastSquaresProblem,
  type LeastSquaresSummary,
  levenbergMarquardt,
} from "./least_squares.ts";
export { cauchy, huber, type Loss } from "./loss.ts";
export { Random } from "./random.ts";
export { ransac, type RansacOptions, type RansacProblem, type RansacResult } from "./ransac.ts";
export { median } from "./statistics.ts";
