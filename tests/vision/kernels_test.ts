// @ts-nocheck: this file leaves its test data untyped.
import assert from "node:assert/strict";
import * as bs from "boresight";
import { clamp, indices, sum } from "../../lib/estimation/statistics.ts";
import { readPlainNumbers } from "../../lib/io/text/plain_numbers.ts";
import { organiseSweep } from "../../lib/lidar/sweep.ts";
import { edgeMaps } from "../../lib/methods/road/edge_maps.ts";
import { Scratch } from "../../lib/simd/kernels.ts";
import { Resident } from "../../lib/simd/resident.ts";
import { blurRegion, imagePyramid } from "../../lib/vision/image.ts";
import { fillPolygon } from "../../lib/vision/mask.ts";
import { assertNear } from "../support/assert.ts";

const random = new bs.Random();
const noise = (width: number, height: number, channels: 1 | 3): bs.Image => ({
  width,
  height,
  channels,
  data: new Uint8Array(width * height * channels).map(() => random.integer(256)),
});
const SIZES = [[1, 1], [2, 3], [7, 5], [17, 9], [33, 4], [163, 161]];

Deno.test("gray and half-size images are exact at any size", () => {
  for (const [width, height] of SIZES) {
    const image = noise(width, height, 3);
    const [gray, half] = imagePyramid(image);
    const at = (x, y) => gray.data[y * width + x];
    assert.deepEqual(
      [...gray.data],
      indices(width * height).map((i) =>
        (77 * image.data[3 * i] + 150 * image.data[3 * i + 1] + 29 * image.data[3 * i + 2] + 128) >>
        8
      ),
    );
    half?.data.forEach((value, i) => {
      const x = 2 * (i % half.width);
      const y = 2 * Math.floor(i / half.width);
      assert.equal(value, (at(x, y) + at(x + 1, y) + at(x, y + 1) + at(x + 1, y + 1) + 2) >> 2);
    });
  }
});

Deno.test("a blurred region is exact, also where it leaves the image", () => {
  for (const [width, height] of SIZES) {
    for (const [taps, weights] of [[3, [0, 4, 8, 4, 0]], [5, [1, 4, 6, 4, 1]]] as const) {
      for (const left of [-30, -3, 2, width + 5]) {
        const gray = noise(width, height, 1);
        const at = (x, y) => gray.data[clamp(y, 0, height - 1) * width + clamp(x, 0, width - 1)];
        const wanted = indices(13 * 6).map((i) =>
          sum(
            weights.flatMap((a, v) =>
              weights.map((b, u) => a * b * at(left + i % 13 + u - 2, Math.floor(i / 13) + v - 4))
            ),
          ) / 256
        );
        assert.deepEqual(
          [...blurRegion(gray, { left, top: -2, width: 13, height: 6 }, taps).data],
          wanted,
        );
      }
    }
  }
});

Deno.test("edge maps peak on an edge, in its own channel, whatever was computed before", () => {
  const image: bs.Image = {
    width: 67,
    height: 45,
    channels: 1,
    data: new Uint8Array(67 * 45).map((_, i) => i % 67 < 30 ? 40 : 200),
  };
  const maps = edgeMaps(image, 0);
  const [across, down] = maps[0].channels;
  const row = [...across.subarray(20 * 67, 21 * 67)];
  assert.ok([29, 30].includes(row.indexOf(Math.max(...row))) && Math.max(...row) > 48);
  assert.ok(down.every((value) => value === 0));
  for (const [width, height] of SIZES) edgeMaps(noise(width, height, 1), 0);
  assert.deepEqual(edgeMaps(image, 0), maps);
});

Deno.test("the quick reader of numbers agrees with the full parser, or declines", () => {
  const words = [
    ...indices(600).map((k) => (random.normal(10 ** (k % 9 - 4))).toFixed(k % 18)),
    "1e-3",
    "nan",
    "+2",
    ".5",
    "-7.",
  ];
  const values = new Float64Array(words.length);
  const read = (text: string, into: Float64Array, width: number) =>
    readPlainNumbers(new TextEncoder().encode(text), into, width);
  assert.ok(read(words.join("\r\n"), values, 1));
  assert.deepEqual([...values], words.map(Number));
  for (const text of ["1 2 3\n4", "1 2\n3 x", "1 2\n3 -", "1 2\n3 4\n5 6", "1 2"]) {
    assert.ok(!read(text, new Float64Array(4), 2), text);
  }
});

Deno.test("the quick reader goes on across its bands, and declines a row that is longer than one", () => {
  const words = indices(30_000).map((k) =>
    k % 97 === 0 ? `${k}e-2` : random.normal(50).toFixed(k % 7)
  );
  const text = indices(10_000).map((row) => words.slice(3 * row, 3 * row + 3).join(" ")).join("\n");
  const values = new Float64Array(words.length);
  assert.ok(readPlainNumbers(new TextEncoder().encode(text), values, 3));
  assert.deepEqual([...values], words.map(Number));
  assert.ok(!readPlainNumbers(new TextEncoder().encode(words.join(" ")), values, words.length));
});

Deno.test("a sweep's ranges and azimuths are those of its points, all round", () => {
  const points = indices(5001).map((k) => {
    const range = random.uniform(1, 80);
    const turn = k % 500 * 2 * Math.PI / 500;
    return [range * Math.cos(turn), range * Math.sin(turn), range * 0.02 * Math.floor(k / 500)];
  });
  const cloud = {
    count: points.length,
    positions: new Float64Array(points.flat()),
    ring: Uint16Array.from(points, (_, k) => k / 500),
  };
  const { range, azimuth, axis } = organiseSweep(cloud);
  points.forEach(([x, y, z], k) => {
    assertNear(range[k], Math.hypot(x, y, z), 1e-5);
    const miss = azimuth[k] - azimuth[0] - Math.sign(axis[2]) * Math.atan2(y, x);
    assertNear(Math.sin(miss / 2), 0, 3e-7);
  });
});

Deno.test("a polygon's mask holds the pixels inside it, also where it leaves the region", () => {
  const region = { left: 10, top: 20, width: 31, height: 17 };
  const mask = new Uint8Array(31 * 17);
  fillPolygon(mask, region, { polygon: [[15, 12.5], [27.5, 25], [15, 37.5], [2.5, 25]], value: 1 });
  mask.forEach((value, i) =>
    assert.equal(
      value,
      +(Math.abs(10 + i % 31 - 15) + Math.abs(20 + Math.floor(i / 31) - 25) < 12.5),
    )
  );
});

Deno.test("resident arrays are copied once, and again after their room has run out", () => {
  const scratch = new Scratch();
  const resident = new Resident(scratch, 1000);
  const [a, b, large] = [400, 600, 5000].map((size, k) => new Uint8Array(size).fill(k + 1));
  let copies = 0;
  for (
    const [array, expected] of [[a, 1], [a, 1], [b, 2], [a, 3], [large, 4], [a, 5], [large, 5]]
  ) {
    const address = resident.addressOf(array, array.length, (at) => {
      copies++;
      scratch.bytes(at, array.length).set(array);
    });
    assert.deepEqual(scratch.bytes(address, array.length), array);
    assert.equal(copies, expected);
  }
});
