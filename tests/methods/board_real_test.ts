import assert from "node:assert/strict";
import * as bs from "boresight";
import { assertBelow, assertPose } from "../support/assert.ts";
import { dataTest, openData } from "../support/files.ts";
import { turnClouds } from "../support/recordings.ts";

const used = ({ frames }: bs.Result) => frames.filter((frame) => frame.used).length;

dataTest("board-acfr-vlp16: from all poses, and from each alone", async () => {
  const { recording, reference } = await openData("board-acfr-vlp16");
  const result = await bs.calibrate(recording);
  const errors = [];
  assert.ok(used(result) >= 13);
  assertPose(result.cameraFromLidar, reference, [1.3, 60]);
  for (const { index } of result.frames) {
    const single = await bs.calibrate(recording, { frames: [index] });
    errors.push(bs.poseError(single.cameraFromLidar, result.cameraFromLidar));
  }
  assertBelow(bs.median(errors.map(({ rotation }) => rotation)), bs.radians(1.5));
  assertBelow(bs.median(errors.map(({ translation }) => translation)), 0.06);
});

dataTest("board-acfr-vlp16: upside down and yawed 100°", async () => {
  const { recording, reference } = await openData("board-acfr-vlp16");
  const rotation = bs.rotationFromRollPitchYaw([Math.PI, 0, bs.radians(100)]);
  const turned = turnClouds(recording, reference, rotation);
  const result = await bs.calibrate(turned.recording);
  assert.ok(used(result) >= 13);
  assertPose(result.cameraFromLidar, turned.reference, [1.3, 60]);
});

dataTest("board-zed-vlp16 is within 1° and 40 mm of its reference", async () => {
  const { recording, reference } = await openData("board-zed-vlp16");
  assertPose((await bs.calibrate(recording)).cameraFromLidar, reference, [1, 40]);
});

dataTest("board-livox: the board is found in all four clouds", async () => {
  assert.equal(used(await bs.calibrate((await openData("board-livox")).recording)), 4);
});

dataTest("board-poor-intrinsics is not called good", async () => {
  const { verdict } = await bs.calibrate((await openData("board-poor-intrinsics")).recording);
  assert.notEqual(verdict.level, "good");
});
