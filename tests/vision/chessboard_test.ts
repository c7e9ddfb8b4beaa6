import assert from "node:assert/strict";
import * as bs from "boresight";
import { distance2 } from "../../lib/geometry/vector.ts";
import { assertBelow, assertNear } from "../support/assert.ts";
import { dataPath, dataTest, readJson } from "../support/files.ts";

const pose = bs.boardPose([0.1, -0.1, 1.8], { tilt: [0.3, -0.4], spin: 0.5 });

async function photograph(options: bs.BoardSceneOptions = {}) {
  const { recording } = bs.simulateBoardRecording({ poses: [pose], clutter: 6, ...options });
  const camera = recording.camera!;
  const truth = Array.from(
    { length: 48 },
    (_, k) =>
      bs.project(
        camera,
        bs.transformPoint(pose, [(k % 8 - 3.5) * 0.09, ((k >> 3) - 2.5) * 0.09, 0]),
      ),
  );
  return { image: await recording.frames[0].image.load(), camera, truth };
}

function misses(corners: readonly bs.Vec2[], truth: readonly bs.Vec2[]) {
  return corners.map((corner) => Math.min(...truth.map((other) => distance2(corner, other))));
}

const fisheye: bs.Camera = {
  model: "fisheye",
  width: 800,
  height: 600,
  fx: 380,
  fy: 380,
  cx: 400,
  cy: 300,
  distortion: [-0.05, 0.01, 0, 0],
};

const scenes = { plain: {}, dark: { image: { exposure: 0.1 } }, fisheye: { camera: fisheye } };
for (const [name, options] of Object.entries(scenes)) {
  Deno.test(`a ${name} board of unknown size is found to a fraction of a pixel`, async () => {
    const { image, camera, truth } = await photograph(options);
    const boards = bs.findChessboards(image);
    assert.deepEqual(boards.map(({ size }) => size), [[8, 6]]);
    assertBelow(bs.median(misses(boards[0].corners, truth)), 0.1);
    const found = bs.estimateBoardPose(camera, bs.cornerMatches(boards[0], 0.09));
    assertNear(found.cameraFromBoard.translation, pose.translation, 0.002);
  });
}

Deno.test("a partly hidden board keeps its visible corners", async () => {
  const { image, truth } = await photograph();
  const [u, v] = truth[0];
  const data = image.data.slice();
  for (let i = 0; i < data.length / 3; i++) {
    if (Math.hypot(i % image.width - u, i / image.width - v) < 70) data.fill(120, 3 * i, 3 * i + 3);
  }
  const [{ corners }] = bs.findChessboards({ ...image, data });
  assert.ok(corners.length >= 36 && corners.length < 48, `${corners.length}`);
  assertBelow(Math.max(...misses(corners, truth)), 0.5);
});

Deno.test("noise and tiny images hold no board and no long segment", () => {
  const random = new bs.Random();
  for (const [width, height] of [[300, 200], [1, 1], [3, 90]]) {
    const data = new Uint8Array(width * height).map(() => random.integer(256));
    assert.deepEqual(bs.findChessboards({ width, height, channels: 1, data }), []);
    assert.deepEqual(bs.findSegments({ width, height, channels: 1, data }, { minLength: 20 }), []);
  }
});

Deno.test("a slanted edge is one segment, to a tenth of a pixel", () => {
  const beyond = (u: number, v: number) => 0.8 * u + 0.6 * v - 90.3;
  const data = new Uint8Array(160 * 120).map((_, i) =>
    125 + 75 * Math.tanh(beyond(i % 160, Math.floor(i / 160)))
  );
  const segments = bs.findSegments({ width: 160, height: 120, channels: 1, data });
  assert.equal(segments.length, 1);
  assertNear([beyond(...segments[0].from), beyond(...segments[0].to)], [0, 0], 0.1);
});

async function samples(folder: string) {
  const at = (name: string) => dataPath("samples", "chessboards", folder, name);
  const names = [...Deno.readDirSync(at(""))].map(({ name }) => name)
    .filter((name) => /\.(png|jpe?g)$/.test(name)).sort();
  const found = [];
  for (const name of names) {
    found.push({ name, boards: bs.findChessboards(await bs.readImage(at(name))) });
  }
  return { at, found };
}

dataTest("all 26 OpenCV stereo boards are found, within 0.15 px of OpenCV's corners", async () => {
  const { at, found } = await samples("opencv-stereo");
  const expected = readJson(at("opencv_corners.json"));
  assert.equal(found.length, 26);
  assertBelow(
    bs.median(found.flatMap(({ name, boards }) => {
      assert.equal(boards[0].corners.length, 54, name);
      return misses(boards[0].corners, expected[name]);
    })),
    0.15,
  );
});

dataTest("several boards in one photo are found, also where they touch", async () => {
  const count = async (folder: string) =>
    (await samples(folder)).found.flatMap(({ boards }) => boards).length;
  assert.equal(await count("several-boards"), 30);
  assert.equal(await count("touching-boards"), 3);
});

Deno.test("a facade whose panes alternate, but are not plain, is no chessboard", () => {
  const facade = (mullion: number): bs.Image => {
    const data = new Uint8Array(320 * 240).map((_, k) => {
      const [x, y] = [k % 320 / 30 - 2, Math.floor(k / 320) / 30 - 2];
      if (x < 0 || x >= 6 || y < 0 || y >= 4) return 128;
      const isMullion = Math.abs(x % 1 - 0.5) < 0.06;
      const shade = (Math.floor(x) + Math.floor(y)) % 2 === 0 ? 70 : -70;
      return 128 + (isMullion ? mullion * shade : shade);
    });
    return { width: 320, height: 240, channels: 1, data };
  };
  assert.deepEqual(bs.findChessboards(facade(1)).map(({ size }) => size), [[5, 3]]);
  assert.deepEqual(bs.findChessboards(facade(-1)), []);
});
