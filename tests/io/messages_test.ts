import assert from "node:assert/strict";
import * as bs from "boresight";
import { cameraOf, cloudOf } from "../../lib/io/bag/convert.ts";
import { imageOf } from "../../lib/io/bag/images.ts";
import { encodeImage } from "../../lib/io/images/image.ts";

const header = { seconds: 0, nanoseconds: 0, frame: "" };

Deno.test("raw images keep their channels' meaning, and skip each row's padding", async () => {
  const cases: [string, number[], number[]][] = [
    ["rgb8", [1, 2, 3], [1, 2, 3]],
    ["bgr8", [1, 2, 3], [3, 2, 1]],
    ["bgra8", [1, 2, 3, 4], [3, 2, 1]],
    ["yuv422", [128, 7], [7]],
    ["yuv422_yuy2", [7, 128], [7]],
    ["mono16", [0, 4], [255]],
    ["bgr16", [0, 0, 0, 1, 0, 5], [255, 51, 0]],
    ["rgba16", [0, 0, 0, 1, 0, 5, 9, 9], [0, 51, 255]],
  ];
  for (const [encoding, pixel, wanted] of cases) {
    const row = [...pixel, 99];
    const message = {
      header,
      width: 1,
      height: 2,
      encoding,
      is_bigendian: 0,
      step: row.length,
      data: new Uint8Array([...row, ...row]),
    };
    assert.deepEqual([...(await imageOf(message, "a")).data], [...wanted, ...wanted], encoding);
    await assert.rejects(
      imageOf({ ...message, encoding: "32FC1" }, "a"),
      /a: its encoding is "32FC1"/,
    );
  }
});

Deno.test("of NV21 the luma plane is taken, and a picture compressed as rgb8 is turned back", async () => {
  const data = new Uint8Array([1, 2, 3, 4, 128, 128]);
  const planar = { header, width: 2, height: 2, encoding: "nv21", is_bigendian: 0, data };
  for (const step of [2, 3]) {
    assert.deepEqual([...(await imageOf({ ...planar, step }, "a")).data], [1, 2, 3, 4]);
  }
  const png = await encodeImage(
    { width: 1, height: 1, channels: 3, data: data.subarray(0, 3) },
    "png",
  );
  for (const [order, wanted] of [["bgr8", [1, 2, 3]], ["rgb8", [3, 2, 1]]]) {
    const message = { header, format: `rgb8; png compressed ${order}`, data: png };
    assert.deepEqual([...(await imageOf(message, "a")).data], wanted);
  }
});

Deno.test("a Bayer mosaic of one colour becomes one gray", async () => {
  const data = new Uint8Array(36).map((_, i) => [200, 100, 40][i % 2 + Math.floor(i / 6) % 2]);
  const gray = await imageOf({
    header,
    width: 6,
    height: 6,
    encoding: "bayer_rggb8",
    is_bigendian: 0,
    step: 6,
    data,
  }, "a");
  assert.deepEqual([14, 15, 20, 21].map((i) => gray.data[i]), [110, 110, 110, 110]);
});

Deno.test("a cloud message may be big-endian, with padded rows", () => {
  const view = new DataView(new ArrayBuffer(32));
  const fields = [..."zyx"].map((name, k) => ({ name, offset: 4 * k, datatype: 7, count: 1 }));
  [3, 2, 1, NaN, 6, 5, 4, NaN].forEach((value, i) => view.setFloat32(4 * i, value));
  const message = {
    header,
    width: 1,
    height: 2,
    fields,
    is_bigendian: true,
    point_step: 12,
    row_step: 16,
    data: new Uint8Array(view.buffer),
  };
  assert.deepEqual(bs.pointsOf(cloudOf(message, "a")), [[1, 2, 3], [4, 5, 6]]);
  assert.throws(() => cloudOf({ ...message, width: 4e9 }, "a"), /promises 4000000000×2 points/);
});

Deno.test("rectified images take their intrinsics from P", () => {
  const [d, k, p] = [[-0.2, 0, 0, 0, 0], [500, 0, 320, 0, 500, 240, 0, 0, 1], [
    450,
    0,
    310,
    0,
    0,
    450,
    230,
    0,
    0,
    0,
    1,
    0,
  ]].map((values) => new Float64Array(values));
  const { fx, cy, distortion } = cameraOf(
    { header, width: 640, height: 480, distortion_model: "plumb_bob", d, k, p },
    "a",
    { isRectified: true },
  );
  assert.deepEqual([fx, cy, distortion], [450, 230, []]);
});
