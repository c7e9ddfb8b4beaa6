import assert from "node:assert/strict";
import * as bs from "boresight";
import { determinant } from "../../lib/geometry/matrix3.ts";
import { alignDirections } from "../../lib/geometry/rotation.ts";
import { scale } from "../../lib/geometry/vector.ts";
import { assertNear } from "../support/assert.ts";

const random = new bs.Random(7);
const ANGLES = [0, 1e-10, 1e-5, 0.3, 2, Math.PI - 1e-7, Math.PI];
const POSES = ANGLES.flatMap((angle) =>
  [random.direction(), [0, 0, 1] as const].map((axis): bs.Transform<"a", "a"> => ({
    rotation: bs.rotationFromVector(scale(axis, angle)),
    translation: random.direction(),
  }))
);

Deno.test("transforms form a group, also at 0 and π", () => {
  for (const [i, a] of POSES.entries()) {
    const b = POSES[(i + 3) % POSES.length];
    const c = POSES[(i + 8) % POSES.length];
    assertNear(bs.toMatrix(bs.compose(a, bs.invert(a))), bs.toMatrix(bs.identity()), 1e-14);
    assertNear(
      bs.toMatrix(bs.compose(bs.compose(a, b), c)),
      bs.toMatrix(bs.compose(a, bs.compose(b, c))),
      1e-14,
    );
    assertNear(bs.rotationFromVector(bs.vectorFromRotation(a.rotation)), a.rotation, 1e-14);
    assertNear(bs.toMatrix(bs.perturb(a, bs.poseDelta(a, b))), bs.toMatrix(b), 1e-14);
  }
});

Deno.test("planes and lines move with their points", () => {
  const points = [random.direction(), random.direction(), random.direction()];
  for (const pose of POSES) {
    const moved = bs.transformPoint(pose, points[0]);
    const plane = bs.transformPlane(pose, bs.fitPlane(points));
    const line = bs.transformLine(pose, bs.fitLine(points.slice(0, 2)));
    assertNear([bs.signedDistance(plane, moved), bs.distanceToLine(line, moved)], [0, 0], 1e-12);
  }
});

Deno.test("roll, pitch and yaw turn about the fixed axes in that order", () => {
  const quarter = Math.PI / 2;
  assertNear(
    bs.rotationFromRollPitchYaw([quarter, 0, quarter]),
    [0, 0, 1, 1, 0, 0, 0, 1, 0],
    1e-15,
  );
});

Deno.test("aligning mirrored directions still gives a rotation", () => {
  const pairs = POSES.map(({ translation: from }) => ({ from, to: scale(from, -1) }));
  assertNear(determinant(alignDirections(pairs)), 1, 1e-12);
});

Deno.test("a matrix that is no rigid transform is refused", () => {
  const rows = bs.toMatrix(POSES[6]);
  assertNear(bs.toMatrix(bs.fromMatrix(rows)), rows, 1e-14);
  const transposed = rows.map((_, i) => rows.map((row) => row[i]));
  assert.throws(() => bs.fromMatrix(transposed), /last row/);
  assert.throws(() => bs.fromMatrix(rows.with(0, rows[0].map((x) => -x))), /not a rotation/);
});

Deno.test("a product in the wrong order does not compile", () => {
  const cameraFromLidar = bs.fromMatrix(bs.toMatrix(POSES[6]));
  // @ts-expect-error: a LiDAR's frame is not a camera's. `deno task check` verifies this line.
  const wrong = bs.compose(cameraFromLidar, cameraFromLidar);
  assert.notDeepEqual(wrong, cameraFromLidar);
});
