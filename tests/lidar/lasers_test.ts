import assert from "node:assert/strict";
import * as bs from "boresight";
import { indices } from "../../lib/estimation/statistics.ts";
import { identifyLasers } from "../../lib/lidar/lasers.ts";

/** Two blocks of lasers, each at a height of its own, as in an HDL-64. */
const CONES = indices(64).map((k) => ({
  elevation: bs.radians(k < 32 ? -24.5 + 0.5 * k : -8.3 + (k - 32) / 3),
  height: k < 32 ? 0.12 + 0.0003 * k : 0.19 + 0.0005 * (k - 32),
}));

function scan(
  count: number,
  { rings, radii, seed }: { rings: number[]; radii: [number, number]; seed: number },
) {
  const random = new bs.Random(seed);
  const labels = indices(count).map(() => rings[random.integer(rings.length)]);
  const points = labels.map((k): bs.Vec3 => {
    const [radius, azimuth] = [random.uniform(...radii), random.uniform(-0.3, 0.3)];
    return [
      radius * Math.cos(azimuth),
      radius * Math.sin(azimuth),
      CONES[k].height + radius * Math.tan(CONES[k].elevation),
    ];
  });
  return { labels, cloud: bs.cloudFromPoints(points) };
}

Deno.test("lasers that start at different heights are recovered from a shuffled cloud", () => {
  const { labels, cloud } = scan(20_000, { rings: indices(64), radii: [3, 30], seed: 1 });
  const rings = bs.deriveRings(cloud)!;
  assert.ok(labels.filter((label, i) => rings[i] === label).length > 0.995 * cloud.count);
});

Deno.test("cropped clouds at different distances agree on which laser is which", () => {
  const crops = [
    scan(900, { rings: indices(30).map((k) => k + 25), radii: [4, 4.4], seed: 2 }),
    scan(600, { rings: indices(20).map((k) => k + 40), radii: [7, 7.4], seed: 3 }),
  ];
  const found = identifyLasers(
    crops.map(({ cloud }) => ({ ...cloud, ring: bs.deriveRings(cloud) })),
  )!;
  assert.equal(found.cones.length, 35);
  crops.forEach(({ labels }, k) =>
    assert.deepEqual([...found.labels[k]], labels.map((label) => label - 25))
  );
});

Deno.test("a solid-state LiDAR has no lasers to find, even with a ring field", () => {
  const random = new bs.Random();
  const cloud = bs.cloudFromPoints(
    indices(3000).map(() => [4, random.uniform(-1, 1), random.uniform(-1, 1)]),
  );
  assert.equal(bs.deriveRings(cloud), undefined);
  assert.equal(
    identifyLasers([{ ...cloud, ring: Uint16Array.from(indices(3000), (i) => i % 6) }]),
    undefined,
  );
});
