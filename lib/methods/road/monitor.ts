/** Watches a calibration while driving, and corrects it after a knock (section III-D). */
import { StageError } from "../../errors.ts";
import { minBy } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { applyTransposed } from "../../geometry/matrix3.ts";
import { type CameraFromLidar, perturb, poseError } from "../../geometry/transform.ts";
import { filterPoints, type PointCloud } from "../../lidar/cloud.ts";
import type { Image } from "../../vision/image.ts";
import type { Calibration } from "../../recording/fusion.ts";
import { align, type Alignment, type AlignmentModel, lineariseAll } from "./align.ts";
import { type BestOptions, skewPerSpeed } from "./best.ts";
import { edgeMaps } from "./edge_maps.ts";
import { describeSweep, grayAt } from "./extract.ts";
import type { ScoredFrame } from "./score.ts";
import { atAnchor, coarsePeaks, evidenceFor } from "./search.ts";

/** A prior σ, in radians or metres, that holds a parameter still. */
const HELD = 1e-5;
/** Points this far outside the view, in radians, are kept, since a knock may bring them in. */
const VIEW_MARGIN = 0.15;
/** The maps that are used. A fourth would be too small at half the resolution. */
const LEVELS = 3;
/** The largest knock that is searched for. */
const KNOCK_REACH = radians(2.25);
/** So many peaks of that search are climbed. */
const KNOCK_PEAKS = 3;
/** A single frame's own pose scatters by this much, in radians and metres. */
const LEAST_KNOCK = { rotation: radians(0.3), translation: 0.06 };
/** The paper's number of frames. */
const WINDOW = 6;
/** One frame can be fooled by a passing vehicle, so an alarm takes this many. */
const ALARM_FRAMES = 2;

export interface MonitorOptions extends BestOptions {
  /** How many frames are kept. Default 6. */
  readonly window?: number;
}

export interface MonitorReport extends Calibration {
  /** Whether the pose was found to have moved at this frame. It is corrected at once. */
  readonly alarm: boolean;
  /** `unclear` if the frame says too little; `suspect` while a change awaits more frames. */
  readonly state: "aligned" | "unclear" | "suspect" | "correcting";
  /** How far above chance this frame's edges line up under the reported pose, in σ. */
  readonly zScore: number;
  /** @deprecated Use `zScore`. */
  readonly clarity: number;
}

/** Half the resolution of a calibration: enough to see a knock, at a quarter of the work. */
const RESOLUTION = 1 / 375;
/** Pitch, yaw and height give way first, so the others wait for the second search. */
const LIKELY_SIGMAS = [radians(3), radians(3), HELD, HELD, 0.03, HELD];
/** The prior σ of a knock, in radians and metres: a mount bends more easily than it slides. */
const KNOCK_SIGMAS = [radians(3), radians(3), radians(3), 0.03, 0.03, 0.03];

/** A frame's own best pose speaks up if it is this clear, and the alarm needs this from several. */
const Z_SCORE = { frame: 3.5, alarm: 6 };
/** A rival pose must beat the present one by this factor. */
const MARGIN = 1.35;

/** Holds only the last few frames' features, so it runs in constant memory. */
export class RoadMonitor {
  #calibration: Calibration;
  /** The frames since the pose was last confirmed, or since the knock. */
  #window: ScoredFrame[] = [];
  /** The pose before the knock, while the frames after it are still coming in. */
  #knockedFrom?: CameraFromLidar;

  constructor(
    { camera, cameraFromLidar }: Calibration,
    private readonly options: MonitorOptions = {},
  ) {
    this.#calibration = { camera, cameraFromLidar };
  }

  #describe({ image, cloud }: { image: Image; cloud: PointCloud }): ScoredFrame | undefined {
    const { camera, cameraFromLidar } = this.#calibration;
    const [a, b, c] = applyTransposed(cameraFromLidar.rotation, [0, 0, 1]);
    const cosine = Math.cos(
      Math.min(
        Math.PI / 2,
        Math.atan(Math.hypot(camera.width, camera.height) / 2 / camera.fx) + VIEW_MARGIN,
      ),
    );
    const ahead = filterPoints(cloud, (x, y, z) => {
      const along = a * x + b * y + c * z;
      return along > 0 && along * along > cosine * cosine * (x * x + y * y + z * z);
    });
    try {
      const { points, up } = describeSweep(ahead);
      const { gray, level } = grayAt(image, camera, RESOLUTION);
      return { points, up, maps: edgeMaps(gray, level).slice(0, LEVELS) };
    } catch (error) {
      if (error instanceof StageError) return undefined;
      throw error;
    }
  }

  #model(frames: readonly ScoredFrame[]): AlignmentModel {
    const { camera, cameraFromLidar } = this.#calibration;
    const { speed } = this.options;
    const skew = speed === undefined ? undefined : speed * skewPerSpeed(this.options);
    return {
      camera,
      frames,
      anchor: this.#knockedFrom ?? cameraFromLidar,
      sigmas: KNOCK_SIGMAS,
      skew,
    };
  }

  /** The best pose for some frames, if it is clear and clearly better than the present one. */
  #rival(frames: readonly ScoredFrame[], least: number): { zScore: number; better?: Alignment } {
    const model = this.#model(frames);
    const start = atAnchor(model);
    const { zScore } = evidenceFor(model, start);
    // Edges that still line up can have moved only a little, which saves the wide search.
    const climbs = zScore > Z_SCORE.frame
      ? [align(model, start, [1])]
      : coarsePeaks(lineariseAll(model, start), { reach: KNOCK_REACH, count: KNOCK_PEAKS }).map(
        (delta) => {
          const pose = perturb(start.pose, delta);
          const likely = { ...model, anchor: pose, sigmas: LIKELY_SIGMAS };
          return align(model, align(likely, { ...start, pose }, [2]), [2, 1]);
        },
      );
    const at = align(model, minBy(climbs, ({ score }) => -score)!, [0]);
    const { rotation, translation } = poseError(at.pose, start.pose);
    const hasMoved = rotation > LEAST_KNOCK.rotation || translation > LEAST_KNOCK.translation;
    return {
      zScore,
      better: hasMoved && evidenceFor(model, at).zScore > Math.max(least, MARGIN * zScore)
        ? at
        : undefined,
    };
  }

  /** Takes the next frame. Without one, as when a file is unreadable, the pose stands. */
  update(input?: { image: Image; cloud: PointCloud }): MonitorReport {
    const frame = input && this.#describe(input);
    const { window: size = WINDOW } = this.options;
    const report = (
      state: MonitorReport["state"],
      zScore: number,
      alarm = false,
    ): MonitorReport => ({ ...this.#calibration, alarm, state, zScore, clarity: zScore });
    if (!frame) return report("unclear", 0);
    const zScoreOf = (pose: CameraFromLidar): number => {
      const model = this.#model([frame]);
      return evidenceFor(model, { ...atAnchor(model), pose }).zScore;
    };
    const adopt = (pose: CameraFromLidar, alarm: boolean): MonitorReport => {
      this.#calibration = { ...this.#calibration, cameraFromLidar: pose };
      if (this.#window.length >= size) [this.#window, this.#knockedFrom] = [[], undefined];
      return report("correcting", zScoreOf(pose), alarm);
    };

    if (this.#knockedFrom) {
      const pose = this.#calibration.cameraFromLidar;
      const zScore = zScoreOf(pose);
      if (zScore > Z_SCORE.frame / 2) {
        const model = this.#model(this.#window = [...this.#window, frame]);
        return adopt(align(model, { ...atAnchor(model), pose }, [1, 0]).pose, false);
      }
      [this.#window, this.#knockedFrom] = [[], undefined];
    }

    const { zScore, better } = this.#rival([frame], Z_SCORE.frame);
    if (!better) {
      if (zScore < Z_SCORE.frame) return report("unclear", zScore);
      this.#window = [];
      return report("aligned", zScore);
    }
    this.#window = [...this.#window, frame].slice(-size);
    const agreed = this.#window.length >= Math.min(ALARM_FRAMES, size) &&
      this.#rival(this.#window, Z_SCORE.alarm).better;
    if (!agreed) return report("suspect", zScore);
    this.#knockedFrom = this.#calibration.cameraFromLidar;
    return adopt(agreed.pose, true);
  }
}
