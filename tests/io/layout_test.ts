import assert from "node:assert/strict";
import * as bs from "boresight";
import { unpackMessage } from "../../lib/io/bag/compression.ts";
import { decodeCloud } from "../../lib/io/clouds/cloud.ts";
import { decodeScan } from "../../lib/io/clouds/scan.ts";
import { assertNear } from "../support/assert.ts";
import { scratch } from "../support/files.ts";
import { openExample } from "../support/recordings.ts";

const encode = (text: string) => new TextEncoder().encode(text);

Deno.test("a .bin of any row layout gives its points, in scan order or shuffled", async () => {
  const { recording } = await openExample("board");
  const scanned = bs.pointsOf(await recording.frames[0].cloud!.load()).slice(0, 3600);
  const random = new bs.Random(3);
  const shuffled = scanned.map((point) => ({ point, key: random.uniform() })).sort((a, b) =>
    a.key - b.key
  ).map(({ point }) => point);
  // Lasers that fire in turn from the top and the bottom make every second row the most alike.
  const interleaved = scanned.map(([x, y, z], i) =>
    i % 2 ? [1.5 * x, 1.5 * y, 1.1 - z] : [x, y, z]
  );
  const extras: ((i: number) => number[])[] = [
    () => [],
    () => [random.uniform()],
    () => [0],
    (i) => [random.integer(256), i % 16],
    (i) => [random.integer(256), i * 1e-5],
    (i) => [random.integer(256), i % 16, i * 1e-5],
    () => [random.integer(256), random.integer(256), random.integer(256)],
    () => [0.6, -0.8, 0],
    (i) => [1, random.integer(256), i % 16, 0, 0],
  ];
  for (const [order, points] of Object.entries({ scanned, shuffled, interleaved })) {
    for (const extra of extras) {
      for (const Floats of [Float32Array, Float64Array]) {
        const values = new Floats(points.flatMap((point, i) => [...point, ...extra(i)]));
        const name = `${order} ${Floats.name} ${extra}.bin`;
        const { positions } = await decodeCloud(new Uint8Array(values.buffer), name);
        assertNear(positions, points.flat(), 1e-5, name);
      }
    }
  }
  const twins = new Float32Array(scanned.flatMap(([x, y, z]) => [x, y, z, -x, -y, 0.3 - z]));
  await assert.rejects(
    decodeCloud(new Uint8Array(twins.buffer), "a.bin"),
    /may have 3 floats or 6/,
  );
  const cut = new Float32Array(scanned.flatMap((point) => [...point, 0.5]).slice(0, -3));
  await assert.rejects(
    decodeCloud(new Uint8Array(cut.buffer), "a.bin"),
    /rows of 4 floats.*truncated/,
  );
  await assert.rejects(
    decodeCloud(new Uint8Array(4800).map(() => random.integer(256)), "a.bin"),
    /show no rows/,
  );
});

Deno.test("named columns are never read by position", async () => {
  const read = (text: string) => decodeCloud(encode(text), "a.csv");
  assertNear((await read("stamp,Point.X,pos_y,zCoord\n9,1,2,3\n")).positions, [1, 2, 3], 0);
  assertNear((await read("azimuth,elevation,range\n1.5707963,0,2\n")).positions, [0, 2, 0], 1e-6);
  await assert.rejects(
    read("azimuth,elevation,range\n90,0,2\n"),
    /only: azimuth, elevation, range/,
  );
  await assert.rejects(read("t,a,b,c\n9,1,2,3\n"), /only: t, a, b, c/);
  await assert.rejects(read("x y z\n1 5 6 7\n"), /does not name each of its 4 columns/);
  await assert.rejects(read("0 5 6 7\n1 5 6 7\n2 5 6 7\n3 5 6 7\n"), /an index or a time/);
  await assert.rejects(
    decodeScan(encode("azimuth,elevation,range\n1,0.2,2\n"), "a.csv"),
    /is no 2D scan/,
  );
});

Deno.test("thousands separators are told from decimal marks, or refused", async () => {
  const ranges = async (
    rows: string,
  ) => [...(await decodeScan(encode(`angle;range (mm)\n${rows}`), "a.csv")).ranges];
  for (
    const rows of [
      "0;980\n1;1,540",
      "0;980\n1;1.540",
      "0,5;980\n1;1.540,0",
      "0.5;980\n1;1,540",
      "0;980\n1;1 540",
      "0;980\n1;1'540",
    ]
  ) {
    assertNear(await ranges(rows), [0.98, 1.54], 1e-12, rows);
  }
  const { positions } = await decodeCloud(encode("x;y;z\n980;2.311;5\n1.540;54;6"), "a.csv");
  assertNear(positions, [980, 2311, 5, 1540, 54, 6], 0);
  await assert.rejects(ranges("0;2.125\n1;1.541"), /may have decimals or a thousands/);
  assertNear(await ranges("0;0,980\n1;1,540"), [0.00098, 0.00154], 1e-12);
  await assert.rejects(
    ranges("0;2,125\n1;1,541"),
    /line 2, column 2: "2,125" may have decimals or a thousands/,
  );
});

Deno.test("rows of x y are not taken for angle and range", async () => {
  const angles = Array.from({ length: 20 }, (_, i) => 0.3 + 0.05 * i);
  const read = (row: (angle: number) => number[]) =>
    decodeScan(encode(angles.map(row).join("\n")), "a.txt");
  const cartesian = await read((angle) => [2 / Math.tan(angle), 2]);
  assertNear(cartesian.angles, angles, 1e-12);
  assert.match(cartesian.notes![0], /read as x y/);
  assertNear((await read((angle) => [angle, 2])).angles, angles, 1e-12);
  await assert.rejects(read((angle) => [Math.sin(40 * angle), 2]), /add a header/);
});

Deno.test("a pair's z is not dropped", async () => {
  using folder = scratch();
  const read = (text: string) => bs.readPairs(folder.write("a.csv", text));
  assert.deepEqual(await read("x,y,z,u,v\n1,2,0,3,4"), [{ point: [1, 2], pixel: [3, 4] }]);
  await assert.rejects(read("x,y,z,u,v\n1,2,0.5,3,4"), /column z is not zero/);
  await assert.rejects(read("1,2,0.5,3,4"), /5 columns and no header/);
});

Deno.test("a message that would unpack to too much is refused, although it states no size", () => {
  // Each block repeats one byte 128 Ki times.
  const frame = (blocks: number) =>
    new Uint8Array([
      0x28,
      0xb5,
      0x2f,
      0xfd,
      0,
      0x38,
      ...Array.from({ length: blocks }, (_, i) => [2 + +(i === blocks - 1), 0, 0x10, 7]).flat(),
    ]);
  assert.equal(unpackMessage(frame(2)).length, 2 ** 18);
  assert.throws(() => unpackMessage(frame(5000)), /unpacks to 655360000 bytes; the limit/);
});
