// @ts-nocheck: this file leaves its test data untyped.
import assert from "node:assert/strict";
import * as bs from "boresight";
import { clamp, indices, sum } from "../../lib/estimation/statistics.ts";
import { readPlainNumbers } from "../../lib/io/text/plain_numbers.ts";
import { edgeMaps } from "../../lib/methods/road/edge_maps.ts";
import { blurRegion, imagePyramid } from "../../lib/vision/image.ts";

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
