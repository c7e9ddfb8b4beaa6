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

dataTest("board-acfr-vlp16: on poses left out, few returns land on the wrong shade", async () => {
  const { recording } = await openData("board-acfr-vlp16");
  const given = await bs.extractFeatures(recording);
  assertBelow(bs.holdOut(given, bs.solveFeatures(given)).scores!.raw.wrongShade!, 0.07);
  const refined = await bs.extractFeatures(recording, { refineIntrinsics: true });
  const result = bs.solveFeatures(refined);
  const { raw, corrected } = bs.holdOut(refined, result).scores!;
  assert.equal(result.verdict.level, "good");
  assertBelow(corrected.wrongShade!, 0.045);
  assertBelow(corrected.rangeError!, 0.6 * raw.rangeError!);
});

dataTest("each single pose agrees with the other poses within their uncertainties", async () => {
  for (const name of ["board-acfr-vlp16", "board-zed-vlp16"]) {
    const features = await bs.extractFeatures((await openData(name)).recording);
    const all = features.frames.map(({ index }) => index);
    const distances = all.map((index) => {
      const [one, others] = [[index], all.filter((other) => other !== index)].map((frames) =>
        bs.solveFeatures(features, { frames })
      );
      const both = one.covariance.map((row, i) =>
        row.map((value, j) => value + others.covariance[i][j])
      );
      return bs.mahalanobisSquared(both, bs.poseDelta(one.cameraFromLidar, others.cameraFromLidar));
    });
    assert.ok(
      distances.filter((distance) => distance < 12.59).length >= 0.85 * all.length,
      `${name}: ${distances}`,
    );
  }
});
