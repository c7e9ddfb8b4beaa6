/**
 * The one joint fit behind `best` for every method with a target. It estimates the sensors' poses
 * together with the target's poses and shape, the intrinsics and the LiDARs' errors, each under a
 * prior. So whatever the data cannot tell shows in the covariance.
 */
import { StageError } from "../errors.ts";
import { widen } from "../estimation/covariance.ts";
import type { Cholesky } from "../estimation/envelope.ts";
import { type LeastSquaresSummary, levenbergMarquardt } from "../estimation/least_squares.ts";
import { cauchy, type Loss } from "../estimation/loss.ts";
import type { Rows } from "../estimation/small_matrix.ts";
import { indices } from "../estimation/statistics.ts";
import { poseDelta } from "../geometry/transform.ts";
import {
  type CameraColumns,
  type Layout,
  layoutOf,
  type RigState,
  sixFrom,
  startOf,
  stepRig,
  type Suspect,
} from "./layout.ts";
import { estimateNoise, reweighCorners, withoutCorners } from "./noise.ts";
import { type Belief, CLEAR_EVIDENCE, type Gaussian, Posterior } from "./posterior.ts";
import { type NoiseName, SCALE_MISTAKE, SCEPTICAL_CHANCE, USUAL_NOISE } from "./priors.ts";
import { rigProblem, sigmaOf, visitResiduals, type Weights } from "./problem.ts";
import { countRepeats } from "./repeats.ts";
import {
  deleteEachView,
  type Deletion,
  jackknife,
  maskedOutlier,
  worstOutlier,
} from "./resampling.ts";
import type { ScanPlace } from "./residuals/beam.ts";
import type { Context } from "./residuals/residual.ts";
import type { Rig, ScanGeometry } from "./rig.ts";

export interface JointFit extends Context {
  /** `state` holds the poses to use with the intrinsics that are returned. This is the posterior about it. */
  readonly posterior: Posterior;
  /** The posterior's mean and covariance, over the shared parameters. */
  readonly belief: Belief;
  /** Where `state` stands among those parameters. */
  readonly reported: readonly number[];
  /** What the jackknife adds to the covariance of the sensors' poses. */
  readonly resampling: { readonly ratio: number; readonly extra: Rows };
  readonly weights: Weights;
}

/** The first round allows so many times the usual noise, since the start may be degrees off. */
const FIRST_ROUND_NOISE = 8;
/** Observations are assigned afresh in at least so many rounds. */
const MIN_ROUNDS = 4;
const MAX_ROUNDS = 10;
/** The noise has settled once no kind changes by more than this factor. */
const SETTLED = 1.15;
/** At most this share of the views can be set aside. */
const MAX_OUTLIERS = 1 / 3;
/** In standard deviations. */
const LOSSES: Weights["losses"] = { mark: cauchy(3), range: cauchy(4), tie: cauchy(4) };
const ROUND = { tolerance: 1e-4, maxIterations: 12 };

function firstWeights(rig: Rig, loss: Loss | undefined): Weights {
  const noise = { ...USUAL_NOISE };
  for (const name of Object.keys(noise) as NoiseName[]) {
    if (!name.startsWith("laser")) noise[name] *= FIRST_ROUND_NOISE;
  }
  // A robust loss would let go of sound ranges while the pose is still far off.
  return {
    noise,
    repeats: countRepeats(rig.views),
    outliers: [],
    losses: { mark: loss ?? LOSSES.mark },
  };
}

export function scanGeometry(
  { layout, state }: Context,
  { view, scan, lidar }: ScanPlace,
): ScanGeometry {
  const rigFromLidar = state.lidars[lidar];
  return {
    rigFromLidar,
    targetFromLidar: state.views[view].scans[scan],
    targetScale: 1 + state.values[layout.targetScale.columns[0]],
  };
}

/** The rig with the observations that depend on the poses made afresh. */
export function observeAgain(context: Context, round: number): Rig {
  const { rig } = context;
  const geometryOf = (view: number, scan: number): ScanGeometry =>
    scanGeometry(context, { view, scan, lidar: rig.views[view].scans[scan].lidar });
  const views = rig.views.map((one, view) => ({
    ...one,
    scans: one.scans.map((own, scan) =>
      rig.observe?.({ view, scan, round, geometryOf }, geometryOf(view, scan)) ?? own
    ),
  }));
  return { ...rig, views };
}

function factorOf({ factor }: LeastSquaresSummary<RigState>): Cholesky {
  if (factor) return factor;
  throw new StageError("solving", "the measurements do not determine the pose");
}

/** The columns of all sensors' poses. */
export function poseColumns({ cameras, lidars }: Layout): number[] {
  return [...cameras, ...lidars].flatMap(({ pose }) => sixFrom(pose));
}

interface Settled {
  readonly context: Context;
  readonly weights: Weights;
  readonly factor: Cholesky;
  readonly deletions: readonly Deletion[];
}

function settledAt(context: Context, weights: Weights, factor: Cholesky): Settled {
  const deletions = deleteEachView(context, weights, {
    factor,
    columns: poseColumns(context.layout),
  });
  return { context, weights, factor, deletions };
}

/** Alternates solving with measuring the noise, from a given round on, until the noise has settled. */
function settle(
  start: Context,
  first: Weights,
  { from, losses }: { from: number; losses: Weights["losses"] },
): Settled {
  const { layout } = start;
  let context = start;
  let weights = first;
  for (let round = from;; round++) {
    const rig = observeAgain(context, round);
    const summary = levenbergMarquardt(rigProblem(rig, layout, weights), context.state, ROUND);
    const factor = factorOf(summary);
    context = { rig, layout, state: summary.state };
    const noise = estimateNoise(context, weights, factor);
    const changes = (Object.keys(noise) as NoiseName[]).map((name) =>
      Math.abs(Math.log(noise[name] / weights.noise[name]))
    );
    if (
      round + 1 >= MIN_ROUNDS && Math.max(...changes) < Math.log(SETTLED) || round >= MAX_ROUNDS
    ) {
      return settledAt(context, weights, factor);
    }
    if (round < MIN_ROUNDS - 1) {
      context = { ...context, rig: { ...rig, views: reweighCorners(context) } };
    }
    weights = { ...weights, noise, losses };
  }
}

/** Settles the fit, and again after each view that has to be set aside. */
function converge(rig: Rig, loss: Loss | undefined): Settled {
  const layout = layoutOf(rig);
  const losses = loss ? { mark: loss, range: loss, tie: loss } : LOSSES;
  let fit = settle({ rig, layout, state: startOf(rig, layout) }, firstWeights(rig, loss), {
    from: 0,
    losses,
  });
  while (fit.weights.outliers.length + 1 <= MAX_OUTLIERS * rig.views.length) {
    const { context, weights, deletions } = fit;
    const plain = worstOutlier(deletions);
    const masked = plain === undefined ? maskedOutlier(deletions, weights.noise) : undefined;
    const view = plain ?? masked?.view;
    if (view === undefined) break;
    const trial = settle(context, { ...weights, outliers: [...weights.outliers, view] }, {
      from: MIN_ROUNDS,
      losses,
    });
    if (masked && trial.weights.noise[masked.name] > masked.level) break;
    fit = trial;
  }
  return fit;
}

/** The shared parameters' Gaussian at a solution. */
export function posteriorAt({ layout, state }: Context, factor: Cholesky): Posterior {
  const { firstShared, size, suspects } = layout;
  const shared = indices(size - firstShared).map((i) => firstShared + i);
  const poses = poseColumns(layout);
  const mean = shared.map((column) => poses.includes(column) ? 0 : state.values[column]);
  return new Posterior({ mean, covariance: factor.inverseBlock(shared) }, suspects, firstShared);
}

/** The lenses that come back as they were given. */
function keptLenses({ rig, layout }: Context): CameraColumns["lens"][] {
  return layout.cameras.flatMap(({ lens }, k) => rig.cameras[k].isRefined ? [] : [lens]);
}

/** Whether the data clearly show one of these suspects to be grossly off. */
export function isGross({ probabilities }: Belief, suspects: readonly Suspect[]): boolean {
  return suspects.some((suspect) => probabilities.get(suspect)! > CLEAR_EVIDENCE);
}

/** The shared parameters to report: those that go with the intrinsics and the target that the user declared. */
function chooseReported(context: Context, posterior: Posterior): readonly number[] {
  const { targetScale: { columns: [scaleColumn] }, lidars } = context.layout;
  const belief = posterior.weigh((suspect) =>
    lidars.some(({ rangeOffset }) => rangeOffset === suspect) ? SCEPTICAL_CHANCE : suspect.chance
  );
  const place = scaleColumn - posterior.first;
  const scale = belief.mean[place];
  const isMistake =
    Math.abs(scale) - 2 * Math.sqrt(belief.covariance[place][place]) > SCALE_MISTAKE;
  const kept = keptLenses(context).flatMap(({ columns }) => columns);
  if (!isMistake) return posterior.withExact(belief, [scaleColumn, ...kept]).mean;
  // The target does not change its size with the intrinsics, however well that would hide their error.
  return posterior.withExact(belief, kept).mean.with(place, scale);
}

/** Intrinsics that do not fit add noise of their own, so the noise is measured again for so many rounds. */
const MISFIT_ROUNDS = 3;

/** Solves with some scalars held. */
function solveHolding(start: Context, first: Weights, rounds: number): Settled {
  const { layout } = start;
  const toHeld = start.state.values.map((value, column) =>
    (first.held!.get(column) ?? value) - value
  );
  let { rig } = start;
  let state = stepRig(layout, start.state, toHeld);
  let weights = first;
  for (let round = 0; round < rounds; round++) {
    // At first the misfit is far beyond the noise, and a robust loss would let go of whole views.
    const own = round === 0 ? { ...weights, losses: { mark: weights.losses.mark } } : weights;
    const summary = levenbergMarquardt(rigProblem(rig, layout, own), state, ROUND);
    state = summary.state;
    weights = { ...weights, noise: estimateNoise({ rig, layout, state }, own, factorOf(summary)) };
    rig = { ...rig, views: reweighCorners({ rig, layout, state }) };
  }
  const summary = levenbergMarquardt(rigProblem(rig, layout, weights), state, {
    ...ROUND,
    tolerance: 1e-6,
  });
  return settledAt({ rig, layout, state: summary.state }, weights, factorOf(summary));
}

export function fitRig(start: Rig, { loss }: { readonly loss?: Loss } = {}): JointFit {
  const { context, weights, factor } = converge(start, loss);
  const { rig, layout, state: fitted } = context;
  const posterior = posteriorAt(context, factor);

  const belief = posterior.weigh();
  const target = chooseReported(context, posterior);
  const at = (column: number): number => column - layout.firstShared;
  const held = new Map(
    layout.suspects.flatMap(({ columns }) =>
      columns.map((column) => [column, target[at(column)]] as const)
    ),
  );
  const isMisfit = isGross(belief, keptLenses(context).flatMap(({ suspects }) => suspects));
  const { context: { state }, deletions } = solveHolding(
    context,
    { ...weights, held },
    isMisfit ? MISFIT_ROUNDS : 0,
  );

  const reported = target.map((_, i) => state.values[layout.firstShared + i]);
  const moves = [
    ...layout.cameras.map(({ pose }, k) => ({
      pose,
      delta: poseDelta(fitted.cameras[k].cameraFromRig, state.cameras[k].cameraFromRig),
    })),
    ...layout.lidars.map(({ pose }, k) => ({
      pose,
      delta: poseDelta(fitted.lidars[k], state.lidars[k]),
    })),
  ];
  for (const { pose, delta } of moves) {
    sixFrom(pose).forEach((column, i) => reported[at(column)] = delta[i]);
  }
  const poses = poseColumns(layout).map(at);
  const resampling = jackknife(
    deletions,
    poses.map((i) => poses.map((j) => belief.covariance[i][j])),
  );
  return { rig, layout, state, posterior, belief, reported, resampling, weights };
}

/** The mean square error of some reported parameters: their covariance, plus their distance from the mean. */
export function errorOf(
  fit: JointFit,
  columns: readonly number[],
  { mean, covariance }: Gaussian = fit.belief,
): number[][] {
  const places = columns.map((column) => column - fit.layout.firstShared);
  const poses = poseColumns(fit.layout);
  const inPoses = columns.map((column) => poses.indexOf(column));
  const block = places.map((i, a) =>
    places.map((j, b) => covariance[i][j] + (fit.resampling.extra[inPoses[a]]?.[inPoses[b]] ?? 0))
  );
  return widen(block, places.map((i) => fit.reported[i] - mean[i]));
}

/** How well a rig can be fitted under the usual noise: all of the cost, and the LiDARs' part of it. It compares two labellings of the same frames. */
export function fitCost(rig: Rig): { cost: number; ofLidars: number } {
  const layout = layoutOf(rig);
  const held = new Map(
    layout.suspects.flatMap(({ columns, chance }) =>
      chance < 1 ? columns.map((column) => [column, 0] as const) : []
    ),
  );
  const weights = { ...firstWeights(rig, undefined), noise: USUAL_NOISE, held };
  const { state, cost } = levenbergMarquardt(
    rigProblem(rig, layout, weights),
    startOf(rig, layout),
    { tolerance: 1e-5 },
  );
  let ofLidars = 0;
  visitResiduals(withoutCorners({ rig, layout, state }), [], (residual) => {
    if (residual.role !== "prior") {
      ofLidars += (residual.error / sigmaOf(residual, USUAL_NOISE)) ** 2;
    }
  });
  return { cost, ofLidars };
}
