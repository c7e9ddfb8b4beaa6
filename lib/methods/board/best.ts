/** The `best` variant: maximum likelihood over corners, ranges, boundary and pattern. */
import { StageError } from "../../errors.ts";
import { sigmas, widen } from "../../estimation/covariance.ts";
import { type LeastSquaresSummary, levenbergMarquardt } from "../../estimation/least_squares.ts";
import { type ExcessGroup, type Measurement, poolMeasurements } from "../../estimation/pooling.ts";
import { product, transposed } from "../../estimation/small_matrix.ts";
import { clamp, indices, median, rms } from "../../estimation/statistics.ts";
import type { FreedFit } from "../../fitting/diagnosis.ts";
import { radians } from "../../geometry/angle.ts";
import type { Camera } from "../../geometry/camera.ts";
import type { LensTerm } from "../../geometry/lens.ts";
import { type CameraFromLidar, poseDelta } from "../../geometry/transform.ts";
import { norm } from "../../geometry/vector.ts";
import { outlineSize } from "../../targets/chessboard/camera_board.ts";
import { lensEstimate } from "../../targets/chessboard/sighting.ts";
import type { LensEstimate } from "../../vision/intrinsics.ts";
import type { LossOptions } from "../method.ts";
import { assignBoundary, assignPattern, extraNoise, withNoise } from "./crossings.ts";
import {
  BIAS_PRIORS,
  type BoardBiases,
  discrepancy,
  type FrameTerms,
  jointColumns,
  type JointModel,
  jointProblem,
  type JointState,
  NO_BIASES,
} from "./joint_problem.ts";
import type { BoardMatch } from "./match.ts";
import { boardFromLidar, type BoardPair } from "./pairing.ts";

export interface BestOptions extends LossOptions {
  /** Use the board's boundary. Default true. */
  readonly edges?: boolean;
  /** Use the chessboard's pattern in the LiDAR's intensity, where it shows. Default true. */
  readonly pattern?: boolean;
  /**
   * Weigh the planes down for the errors that a ring, a shade or a frame shares, which leans on
   * the boundary and the pattern. The covariance allows for them either way. Default false.
   */
  readonly sharedErrors?: boolean;
}

export interface BestSolution {
  readonly cameraFromLidar: CameraFromLidar;
  readonly covariance: number[][];
  readonly biases: BoardBiases;
  /** The frames used, with how many marks each gave. */
  readonly used: readonly { pair: BoardPair; boundaryMarks: number; patternMarks: number }[];
  /** The frames that disagree with the rest. */
  readonly outliers: readonly BoardPair[];
  /** By how much frames disagree beyond their noise: two angles, then two distances. */
  readonly disagreement: { tilt: number; roll: number; sideways: number; depth: number };
  /** The (ω, δt) between the fits with and without `sharedErrors`. */
  readonly gap: readonly number[];
  readonly freed: FreedFit;
  readonly camera: Camera;
  readonly lens?: LensEstimate;
}

/** Tilt, roll, sideways, depth. */
const GROUPS: readonly ExcessGroup[] = [
  { rows: [0, 1], usual: radians(0.05) },
  { rows: [2], usual: radians(0.05) },
  { rows: [3, 4], usual: 0.0005 },
  { rows: [5], usual: 0.0005 },
];
const FREED: BoardBiases = { ...BIAS_PRIORS, rangeOffset: 0.05, boardScale: 0.1 };

/** Where returns share errors, merged sweeps or a near board count as no more than this many. */
const MAX_RETURNS = 1000;

function giveOf([tilt, roll, sideways, depth]: readonly number[]): number[] {
  return [tilt, tilt, roll, sideways, sideways, depth];
}

/**
 * Adds a faint pull towards wherever the solution stands. It does not move the optimum, but gives a
 * direction that nothing measures a large uncertainty in place of an infinite one.
 */
function solve(
  model: JointModel,
  start: JointState,
  tolerance: number,
): LeastSquaresSummary<JointState> {
  const problem = jointProblem(model);
  const { pose } = jointColumns(model);
  return levenbergMarquardt<JointState>(
    {
      ...problem,
      evaluate(state, add): void {
        problem.evaluate(state, add);
        for (const column of pose) add(0, [column], [1 / 0.3]);
      },
    },
    start,
    { tolerance },
  );
}

/** Assigns the marks afresh at the present poses, and measures their noise. */
function termsAt(
  pairs: readonly BoardPair[],
  state: JointState,
  settings: { edges: boolean; pattern: boolean; gate: number; floor: number; give: number[] },
): FrameTerms[] {
  const { edges, pattern, gate, floor, give } = settings;
  const at = state.frames.map((frame) => ({ pose: frame.boardFromLidar, biases: state.biases }));
  const boundary = pairs.map((pair, k) => edges ? assignBoundary(pair, at[k], gate) : []);
  const squares = pairs.map((pair, k) => pattern ? assignPattern(pair, at[k]) : []);
  const [boundaryNoise, squaresNoise] = [boundary, squares].map((marks) =>
    Math.max(floor, extraNoise(marks.flat()))
  );
  const usualRms = median(pairs.map(({ seen }) => seen.rmsPixels));
  return pairs.map((pair, k) => {
    const { rmsPixels, corners: { points: { length } } } = pair.seen;
    return {
      pair,
      cornerSigma: Math.max(
        0.02,
        rms([rmsPixels, usualRms]) * Math.sqrt(length / (2 * length - 6)),
      ),
      surface: pair.scanned.soundSurface,
      planeInflation: pair.scanned.soundSurface.overdispersion,
      crossings: [...withNoise(boundary[k], boundaryNoise), ...withNoise(squares[k], squaresNoise)],
      give,
    };
  });
}

/** A frame's terms with its plane taken at its word, and only the marks free to slide. */
function trustRanges(terms: FrameTerms): FrameTerms {
  const [, , roll, sideways] = terms.give;
  const { surface, points } = terms.pair.scanned;
  return {
    ...terms,
    surface,
    planeInflation: clamp(points.count / MAX_RETURNS, 1, surface.overdispersion),
    give: giveOf([1e-4, roll, sideways, 1e-4]),
  };
}

/** Each frame as one measurement of the extrinsic, from a fit in which the springs are slack. */
function measurementsOf({ state, covariance }: LeastSquaresSummary<JointState>): Measurement[] {
  return state.frames.map((poses, k) => {
    const { values, jacobian } = discrepancy(poses, state.cameraFromLidar);
    const own = covariance(indices(12).map((i) => 12 * k + i));
    if (!own) {
      throw new StageError("solving", "the measurements do not determine the boards' poses");
    }
    const byPoses = jacobian.map((row) => row.slice(0, 12));
    return {
      values,
      jacobian: jacobian.map((row) => row.slice(12)),
      covariance: product(product(byPoses, own), transposed(byPoses)),
    };
  });
}

/** The joint estimate from matched boards, with its covariance and its checks. */
export function solveBoardBest(
  { pairs, rough, camera, terms = [] }: Pick<BoardMatch, "pairs" | "rough"> & {
    camera: Camera;
    terms?: readonly LensTerm[];
  },
  { edges = true, pattern = true, sharedErrors = false, loss }: BestOptions = {},
): BestSolution {
  const short = Math.min(...outlineSize(pairs[0].seen));
  const angularSize = short /
    median(pairs.map(({ seen }) => norm(seen.cameraFromBoard.translation)));
  let state: JointState = {
    frames: pairs.map((pair) => ({
      cameraFromBoard: pair.seen.cameraFromBoard,
      boardFromLidar: boardFromLidar(pair, rough),
    })),
    biases: NO_BIASES,
    cameraFromLidar: rough,
    camera,
  };

  // Close in: marks are assigned within a narrowing gate, first while the frames hold together.
  const firm = giveOf([radians(1), radians(1), 0.02 * short, 0.02]);
  const slack = giveOf([radians(20), radians(10), 0.3 * short, 0.3]);
  const rounds = [
    { gate: 0.25, floor: 0.03 * angularSize, give: firm, pattern: false },
    { gate: 0.12, floor: 0.008 * angularSize, give: firm, pattern },
    { gate: 0.08, floor: 0, give: slack, pattern },
  ];
  let summary!: LeastSquaresSummary<JointState>;
  for (const round of rounds) {
    summary = solve(
      { terms: [], frames: termsAt(pairs, state, { ...round, edges }), priors: BIAS_PRIORS, loss },
      state,
      1e-4,
    );
    state = summary.state;
  }

  // Learn from the frames how stiff the springs should be, and which frames do not belong.
  const { excess, outliers } = poolMeasurements(measurementsOf(summary), GROUPS);
  const isKept = (_: unknown, k: number): boolean => !outliers.includes(k);
  const kept = pairs.filter(isKept);
  state = { ...state, frames: state.frames.filter(isKept) };
  const frames = termsAt(kept, state, {
    gate: 0.08,
    floor: 0,
    give: giveOf(excess),
    edges,
    pattern,
  });
  const cautious = solve({ terms, frames, priors: BIAS_PRIORS, loss }, state, 1e-6);
  const freed = solve({ terms, frames, priors: FREED, loss }, cautious.state, 1e-4);
  const trusting = solve(
    { terms, frames: frames.map(trustRanges), priors: BIAS_PRIORS, loss },
    cautious.state,
    1e-7,
  );

  // The two fits differ as far as the sensors are flawed, so their gap joins the uncertainty.
  const columns = jointColumns({ terms, frames, priors: BIAS_PRIORS, loss });
  const covariance = cautious.covariance(columns.pose);
  if (!covariance) throw new StageError("solving", "the measurements do not determine the pose");
  const gap = poseDelta(cautious.state.cameraFromLidar, trusting.state.cameraFromLidar);
  const final = sharedErrors ? cautious : trusting;
  const [tilt, roll, sideways, depth] = excess;
  const [offsetSigma, scaleSigma] = sigmas(
    freed.covariance([columns.bias.rangeOffset, columns.bias.boardScale]) ??
      [[Infinity], [0, Infinity]],
  );
  return {
    cameraFromLidar: final.state.cameraFromLidar,
    covariance: widen(covariance, gap),
    biases: final.state.biases,
    used: frames.map(({ pair, crossings }) => ({
      pair,
      boundaryMarks: crossings.filter(({ bias }) => bias === "beam").length,
      patternMarks: crossings.filter(({ bias }) => bias === "bloom").length,
    })),
    outliers: outliers.map((k) => pairs[k]),
    disagreement: { tilt, roll, sideways, depth },
    gap,
    freed: {
      shift: poseDelta(cautious.state.cameraFromLidar, freed.state.cameraFromLidar),
      rangeOffset: freed.state.biases.rangeOffset,
      boardScale: freed.state.biases.boardScale,
      offsetSigma,
      scaleSigma,
    },
    camera: final.state.camera,
    lens: lensEstimate(terms, cautious.covariance([...columns.pose, ...columns.lens])!),
  };
}
