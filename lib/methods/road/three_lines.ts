/** The rotation from parallel lines that both sensors see (equations 10 to 12, and 16). */
import { type LeastSquaresProblem, levenbergMarquardt } from "../../estimation/least_squares.ts";
import { cauchy } from "../../estimation/loss.ts";
import { indices, minBy, sum } from "../../estimation/statistics.ts";
import { apply, type Mat3, multiply, transpose } from "../../geometry/matrix3.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import { type CameraFromLidar, perturb } from "../../geometry/transform.ts";
import {
  add,
  addScaled,
  centroid,
  cross,
  dot,
  norm,
  normalize,
  scale,
  subtract,
  type Vec2,
  type Vec3,
} from "../../geometry/vector.ts";
import { type CameraLine, type CameraRoad, lengthOf } from "./camera_lines.ts";
import type { LidarLine, LidarRoad } from "./lidar_lines.ts";
import { guessedPose, type TranslationGuess } from "./prior.ts";

/** Against paint's 1: the two sensors see different parts of a curb. */
const CURB_WEIGHT = 0.4;
/** A line has full weight from so many rings, and so many radians in the image. */
const FULL_LINE = { crossings: 12, length: 0.1 };
/** The camera is rolled by at most 20° against the road. */
const UPRIGHT_COSINE = 0.94;
/** In σ of the translation's prior. A farther solution has paired the wrong lines. */
const MAX_PRIOR_DISTANCE = 4;
/** The merit lost per squared σ from the prior, so that 2.6 σ cost a whole line. */
const PRIOR_PENALTY = 0.15;
/** Lines match within half a line's width in metres, plus camber per metre aside. */
const MATCH_GAP = { least: 0.06, perOffset: 0.025 };
/** The share of its weight that a line loses at that limit. */
const GAP_PENALTY = 0.5;
/** How well a ring's crossing marks its line, in metres. */
const CROSSING_SIGMA = { paint: 0.01, curb: 0.05 };
/** A line counts as at most so many crossings. */
const INDEPENDENT_CROSSINGS = 4;
/** A crossing's distances to a dash's ends, over the dash's length: it may overshoot by 30 %. */
const MAX_BEYOND = 1.6;
/** In radians. Nearer solutions refine to the same one. */
const SAME_ROTATION = 0.03;
/** A solution is worth at least one full line. */
const MIN_MERIT = 1;
/** Per frame: the right pairing, and those that are a lane off. */
const MAX_SOLUTIONS = 3;

export interface LinePair {
  readonly seen: CameraLine;
  readonly scanned: LidarLine;
}

export interface LineSolution {
  /** The lines say nothing of the translation along the road: that part is the guess. */
  readonly cameraFromLidar: CameraFromLidar;
  readonly pairs: readonly LinePair[];
  /** Greater for more, longer and better fitting lines, and a likelier translation. */
  readonly merit: number;
}

/** In the road's cross-section: where a line is, and the unit ray on which the camera sees it. */
export interface Sighting {
  readonly place: Vec2;
  readonly ray: Vec2;
}

/**
 * Seen along the road, each line is a point and the camera measures its bearing. The turn θ and the
 * shift τ obey `ray × (R(θ) place + τ) = 0`, which is linear in cos θ, sin θ and τ.
 */
export function resect(
  sightings: readonly [Sighting, Sighting, Sighting],
): { cos: number; sin: number; shift: Vec2 } {
  const rows = sightings.map((
    { place, ray },
  ) => [
    ray[0] * place[1] - ray[1] * place[0],
    ray[0] * place[0] + ray[1] * place[1],
    -ray[1],
    ray[0],
  ]);
  const column = (k: number): Vec3 => [rows[0][k], rows[1][k], rows[2][k]];
  const minor = (a: number, b: number, c: number): number =>
    dot(column(a), cross(column(b), column(c)));
  const c = minor(1, 2, 3);
  const s = -minor(0, 2, 3);
  const tx = minor(0, 1, 3);
  const ty = -minor(0, 1, 2);
  const [{ place: [x, y], ray: [u, v] }] = sightings;
  const gain = Math.sign(u * (c * x - s * y + tx) + v * (s * x + c * y + ty)) /
    Math.sqrt(c * c + s * s);
  return { cos: gain * c, sin: gain * s, shift: [gain * tx, gain * ty] };
}

function triples(count: number): [number, number, number][] {
  return indices(count).flatMap((c) =>
    indices(c).flatMap((b) => indices(b).map((a): [number, number, number] => [a, b, c]))
  );
}

/** Rows: right, down and ahead. */
function roadAxes(direction: Vec3, down: Vec3): Mat3 {
  const right = normalize(cross(down, direction));
  return [right, cross(direction, right), direction];
}

/** The ray to the middle of what the camera sees of a line. */
export function middleOf({ strokes }: CameraLine): Vec3 {
  return normalize(
    strokes.reduce<Vec3>((total, stroke) => addScaled(total, add(...stroke), lengthOf([stroke])), [
      0,
      0,
      0,
    ]),
  );
}

/** Every way to pair three lines in order that puts the camera near the guess and roughly upright. */
export function closedForms(
  seen: CameraRoad,
  scanned: LidarRoad,
  guess: TranslationGuess,
): LineSolution[] {
  const fromCamera = roadAxes(seen.direction, [0, 1, 0]);
  const fromLidar = roadAxes(scanned.direction, scale(scanned.up, -1));
  const places = scanned.lines.map(({ points }): Vec2 => {
    const [x, y] = apply(fromLidar, centroid(points));
    return [x, y];
  });
  const rays = seen.lines.map((line): Vec2 => {
    const [x, y] = apply(fromCamera, middleOf(line));
    return [x / Math.hypot(x, y), y / Math.hypot(x, y)];
  });
  const expected = subtract(
    apply(fromCamera, guess.translation),
    apply(fromLidar, guess.of ?? [0, 0, 0]),
  );
  const solutions: LineSolution[] = [];
  const weights = scanned.lines.map(({ kind, points }) =>
    seen.lines.map((line) =>
      kind === "paint" && line.kind === "edge" ? 0 : (kind === "paint" ? 1 : CURB_WEIGHT) *
        Math.min(1, Math.sqrt(points.length / FULL_LINE.crossings)) *
        Math.min(1, Math.sqrt(lengthOf(line.strokes) / FULL_LINE.length))
    )
  );
  const seenTriples = triples(rays.length);
  for (const own of triples(places.length)) {
    for (const other of seenTriples) {
      if (own.some((i, k) => weights[i][other[k]] === 0)) continue;
      const [a, b, c] = own.map((i, k) => ({ place: places[i], ray: rays[other[k]] }));
      const { cos, sin, shift } = resect([a, b, c]);
      const priorDistance = Math.hypot(shift[0] - expected[0], shift[1] - expected[1]) /
        guess.sigma;
      if (!(cos > UPRIGHT_COSINE && priorDistance < MAX_PRIOR_DISTANCE)) continue;
      const matches = places.flatMap(([x, y], i) => {
        const px = cos * x - sin * y + shift[0];
        const py = sin * x + cos * y + shift[1];
        // On the ground, sideways, in metres.
        const gap = (j: number): number =>
          weights[i][j] > 0 ? Math.abs(px - py * rays[j][0] / rays[j][1]) : Infinity;
        const j = minBy(indices(rays.length), gap);
        const limit = MATCH_GAP.least + MATCH_GAP.perOffset * Math.abs(px);
        return j !== undefined && gap(j) < limit
          ? [{ i, j, fit: weights[i][j] * (1 - GAP_PENALTY * (gap(j) / limit) ** 2) }]
          : [];
      });
      solutions.push({
        cameraFromLidar: {
          rotation: multiply(
            transpose(fromCamera),
            multiply([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]], fromLidar),
          ),
          translation: apply(transpose(fromCamera), [...shift, expected[2]]),
        },
        pairs: matches.map(({ i, j }) => ({ scanned: scanned.lines[i], seen: seen.lines[j] })),
        merit: sum(matches.map(({ fit }) => fit)) - PRIOR_PENALTY * priorDistance ** 2,
      });
    }
  }
  return solutions;
}

/** A crossing more than two σ off is likely on another mark. */
const OUTLIERS = cauchy(2);

/** Each ring's crossing should lie in the plane through the camera and the nearest dash of its line. */
export function linesProblem(
  pairs: readonly LinePair[],
  start: CameraFromLidar,
  guess: TranslationGuess,
): LeastSquaresProblem<CameraFromLidar> {
  const columns = indices(6);
  const expected = guessedPose(guess, start.rotation).translation;
  const terms = pairs.flatMap(({ seen, scanned: { kind, points } }) =>
    points.flatMap((point) => {
      const ray = normalize(add(apply(start.rotation, point), start.translation));
      const beyond = ([a, b]: readonly Vec3[]): number =>
        (norm(subtract(ray, a)) + norm(subtract(ray, b))) / norm(subtract(a, b));
      const stroke = minBy(seen.strokes, beyond)!;
      // A line's crossings share most of their error.
      const sigma = CROSSING_SIGMA[kind] *
        Math.sqrt(Math.max(1, points.length / INDEPENDENT_CROSSINGS));
      return beyond(stroke) < MAX_BEYOND
        ? [{ point, normal: scale(normalize(cross(...stroke)), 1 / sigma) }]
        : [];
    })
  );
  return {
    size: 6,
    evaluate({ rotation, translation }, addResidual): void {
      for (const { point, normal } of terms) {
        const arm = apply(rotation, point);
        addResidual(
          dot(normal, add(arm, translation)),
          columns,
          [...cross(arm, normal), ...normal],
          OUTLIERS,
        );
      }
      subtract(translation, expected).forEach((value, i) =>
        addResidual(value / guess.sigma, [3 + i], [1 / guess.sigma])
      );
    },
    step: perturb,
  };
}

/** The poses that one frame's lines allow, the likeliest first. */
export function solveLines(
  { seen, scanned }: { seen: CameraRoad; scanned: readonly LidarRoad[] },
  guess: TranslationGuess,
): LineSolution[] {
  const kept: LineSolution[] = [];
  for (
    const solution of scanned.flatMap((road) => closedForms(seen, road, guess)).sort((a, b) =>
      b.merit - a.merit
    )
  ) {
    const isNew = kept.every((other) =>
      rotationDistance(other.cameraFromLidar.rotation, solution.cameraFromLidar.rotation) >
        SAME_ROTATION
    );
    if (isNew && solution.merit > MIN_MERIT && kept.length < MAX_SOLUTIONS) kept.push(solution);
  }
  return kept.map((solution) => {
    const { pairs, cameraFromLidar: start } = solution;

    return {
      ...solution,
      cameraFromLidar:
        levenbergMarquardt(linesProblem(pairs, start, guess), start, { tolerance: 1e-6 }).state,
    };
  });
}
