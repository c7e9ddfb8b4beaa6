// @ts-nocheck: this file leaves its test data untyped.
import assert from "node:assert/strict";
import * as bs from "boresight";
import { readdirSync } from "node:fs";
import { sum } from "../../lib/estimation/statistics.ts";
import { cameraOf, cloudOf, scanOf } from "../../lib/io/bag/convert.ts";
import { imageOf } from "../../lib/io/bag/images.ts";
import { cloudCentroid } from "../../lib/lidar/cloud.ts";
import { assertNear } from "../support/assert.ts";
import { boresight, dataPath, dataTest, readJson, scratch } from "../support/files.ts";

const at = (name: string) => dataPath("samples", "formats", name);
const expected = (pattern: RegExp) => {
  const entries = Object.entries(readJson(at("expected.json"))).filter(([name]) =>
    pattern.test(name)
  );
  assert.ok(entries.length > 0);
  return entries;
};

function assertCloud(cloud: bs.CloudFile, { finite, centroid }, name: string) {
  assert.equal(cloud.count, finite, name);
  assertNear(cloudCentroid(cloud), centroid, 2e-6, name);
}

dataTest("every public cloud has its count, centroid and fields", async () => {
  const clouds = new Map(expected(/^(pcd|ply|las|csv)\//));
  for (const name of clouds.keys()) {
    const wanted = clouds.get(name.replace(".laz", ".las"));
    const cloud = await bs.readCloud(at(name));
    assertCloud(cloud, wanted, name);
    if (/^(pcd|csv)/.test(name)) assert.deepEqual(cloud.fields, wanted.fields, name);
  }
});

dataTest("a public depth image keeps its counts", async () => {
  for (const [name, { shape, sum: total }] of expected(/^depth_png/)) {
    const { width, height, data } = await bs.readRangeImage(at(name));
    assert.deepEqual([[height, width], sum(data)], [shape, total]);
  }
});

async function assertFirst(message: bs.BagMessage, first) {
  const fields = message.decode();
  const { name } = message;
  if (fields.kind === "PointCloud2") assertCloud(cloudOf(fields, name), first, name);
  else if (fields.kind === "LaserScan") {
    const scan = scanOf(fields);
    assert.deepEqual(
      [fields.ranges.length, scan.ranges.length, fields.angle_min, !!scan.intensity],
      [first.beams, first.in_range, first.angle_min, first.intensities > 0],
      name,
    );
  } else if (fields.kind === "CameraInfo") {
    const { fx, cx, cy, distortion, width } = cameraOf(fields, name);
    assert.deepEqual([fx, cx, cy, distortion, width], [
      first.K[0],
      first.K[2],
      first.K[5],
      first.D,
      first.width,
    ]);
  } else if (fields.kind === "Image") {
    assert.equal(sum(fields.data), first.byte_sum, name);
    if (first.data_bytes < first.step * first.height) {
      return await assert.rejects(imageOf(fields, name), /promises 640×480 pixels/);
    }
    const image = await imageOf(fields, name);
    assert.deepEqual([image.width, image.height], [first.width, first.height]);
    if (/8$/.test(first.encoding)) assert.equal(sum(image.data), first.byte_sum, name);
  } else {
    assert.deepEqual([fields.format, fields.data.length], [first.format, first.bytes]);
    if (first.bytes < 100) await assert.rejects(imageOf(fields, name), /truncated/);
    else assert.ok((await imageOf(fields, name)).width > 100);
  }
}

dataTest("every public bag has its topics, and each sensor's first message", async () => {
  for (const [file, { topics, channels }] of expected(/^(ros1_bag|mcap|db3)/)) {
    const bag = await bs.openBag(at(file));
    const listed = channels ?? Object.entries(topics).map(([topic, rest]) => ({ topic, ...rest }));
    for (const { topic, type, first } of listed) {
      const count = sum(listed.filter((one) => one.topic === topic).map((one) => one.count));
      assert.deepEqual(bag.topics.find(({ name }) => name === topic), {
        name: topic,
        type: type.replace("/msg/", "/"),
        count,
      });
      if (!first) continue;
      const messages = await Array.fromAsync(bag.messages([topic]));
      assert.equal(messages.length, count);
      await assertFirst(messages[0], first);
    }
  }
});

dataTest("a bag with no sensor topics says so", async () => {
  using folder = scratch();
  const path = at("ros1_bag/no_sensors_lz4.bag");
  await assert.rejects(
    bs.initRecording(path, { out: folder.path }),
    /no_sensors_lz4.bag: has no sensor topics/,
  );
  assert.match((await boresight("inspect", path)).out, /has no sensor topics/);
});

dataTest(
  "every public file of intrinsics gives numbers that stand in it, in their order",
  async () => {
    const files = ["kalibr", "opencv_filestorage", "ros_camera_info", "kitti"].flatMap((folder) =>
      readdirSync(at(folder)).map((name) => `${folder}/${name}`)
    );
    for (const name of files.filter((file) => !/source.json|velo_to_cam/.test(file))) {
      const { fx, fy, cx, cy, distortion } = await bs.readCamera(at(name), { size: [640, 480] });
      const written = Deno.readTextFileSync(at(name)).match(/-?\d+\.?\d*(e[-+]?\d+)?/gi)!.map(
        Number,
      );
      const holds = (run: number[]) =>
        written.some((_, i) => run.every((value, k) => written[i + k] === value));
      assert.ok(
        [[fx, 0, cx, 0, fy, cy], [fx, fy, cx, cy], [
          fx,
          0,
          cx,
          written[written.indexOf(cx) + 1],
          0,
          fy,
          cy,
        ]].some(holds),
        name,
      );
      assert.ok(
        holds([...distortion]) && (distortion.length >= 4 || name.startsWith("kitti")),
        name,
      );
    }
    assertNear((await bs.readExtrinsic(at("kitti/calib_velo_to_cam.txt"))).rotation, [[0, -1, 0], [
      0,
      0,
      -1,
    ], [1, 0, 0]], 0.02);
  },
);
