/** Decides which line on the board each LiDAR mark belongs to, and how far it can be trusted. */
import { robustSigma } from "../../estimation/statistics.ts";
import { apply } from "../../geometry/matrix3.ts";
import { addScaled, type Vec3 } from "../../geometry/vector.ts";
import type { Mark } from "../../lidar/panel_marks.ts";
import { outlineSize, sideOffsets } from "../../targets/chessboard/camera_board.ts";
import { inSquares, isDarkAt, nearestSide } from "../../targets/chessboard/layout.ts";
import { type BoardBiases, crossingAngle, type LineCrossing } from "./joint_problem.ts";
import { type BoardFromLidar, type BoardPair, patternAgreement } from "./pairing.ts";

/** A crossing whose `sigma` is only what the gap between two rays causes, and its present error. */
export interface Assignment extends LineCrossing {
  readonly error: number;
}

function hit({ rotation, translation }: BoardFromLidar, ray: Vec3, boardScale: number): Vec3 {
  const direction = apply(rotation, ray);
  const [x, y] = addScaled(translation, direction, -translation[2] / direction[2]);
  return [x / boardScale, y / boardScale, 0];
}

function assign(
  { ray, step }: Mark,
  line: Omit<LineCrossing, "ray" | "sigma">,
  { pose, biases }: { pose: BoardFromLidar; biases: BoardBiases },
): Assignment {
  const { axis } = line;
  const at = line.at * biases.boardScale;
  return {
    ray,
    ...line,
    sigma: Math.abs(crossingAngle(pose, { ray: step, axis, at })) / Math.sqrt(12),
    error: crossingAngle(pose, { ray, axis, at }) - line.towards * biases[line.bias],
  };
}

/** Boundary marks on the board's known sides, if within `gate` of its short side's length. */
export function assignBoundary(
  { seen, scanned }: BoardPair,
  state: { pose: BoardFromLidar; biases: BoardBiases },
  gate: number,
): Assignment[] {
  const offsets = sideOffsets(seen);
  const limit = gate * Math.min(...outlineSize(seen));
  return scanned.boundary.flatMap((mark) => {
    const { side, beyond } = nearestSide(
      offsets,
      hit(state.pose, mark.ray, state.biases.boardScale),
    );
    if (Math.abs(beyond) > limit || seen.sides[side].source === "guess") return [];
    const towards = side < 2 ? 1 : -1;
    return [
      assign(mark, { axis: side % 2, at: towards * offsets[side], towards, bias: "beam" }, state),
    ];
  });
}

/** Changes of shade on the lines between squares; none unless the pattern shows in the intensity. */
export function assignPattern(
  pair: BoardPair,
  state: { pose: BoardFromLidar; biases: BoardBiases },
): Assignment[] {
  if (patternAgreement(pair, state.pose) < 0.5) return [];
  const { pattern } = pair.seen;
  return pair.scanned.shadeChanges.flatMap((mark) => {
    const point = hit(state.pose, mark.ray, state.biases.boardScale);
    const squares = inSquares(pattern, point);
    const misses = squares.map((at) => at - Math.round(at));
    const axis = Math.abs(misses[0]) < Math.abs(misses[1]) ? 0 : 1;
    const isInside = squares.every((at, i) => at > -0.5 && at < pattern.size[i] - 0.5);
    // Near a corner a change could belong to either line.
    if (!isInside || Math.abs(misses[axis]) > 0.25 || Math.abs(misses[1 - axis]) < 0.15) return [];
    const past = addScaled(point, axis === 0 ? [1, 0, 0] : [0, 1, 0], pattern.squareSize / 2);
    const at = point[axis] - misses[axis] * pattern.squareSize;
    return [
      assign(mark, { axis, at, towards: isDarkAt(pattern, past) ? 1 : -1, bias: "bloom" }, state),
    ];
  });
}

/** The noise that has to be added to the marks' own for their errors to have the expected size. */
export function extraNoise(assignments: readonly Assignment[]): number {
  let low = 1e-4;
  let high = 0.05;
  if (assignments.length < 6) return 20 * low;
  while (high > 1.1 * low) {
    const trial = Math.sqrt(low * high);
    const spread = robustSigma(
      assignments.map(({ error, sigma }) => error / Math.sqrt(sigma ** 2 + trial ** 2)),
    );
    if (spread > 1) low = trial;
    else high = trial;
  }
  return high;
}

export function withNoise(assignments: readonly Assignment[], extra: number): LineCrossing[] {
  return assignments.map((one) => ({ ...one, sigma: Math.sqrt(one.sigma ** 2 + extra ** 2) }));
}
