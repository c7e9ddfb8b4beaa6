/** How a recording's clouds are laid out: where the LiDAR stood in their frame, and whether it has rings. */
import { InputError } from "../../errors.ts";
import { indices, median, minBy } from "../../estimation/statistics.ts";
import { norm, scale, type Vec3 } from "../../geometry/vector.ts";
import type { PointCloud } from "../../lidar/cloud.ts";
import { findGround } from "../../lidar/ground.ts";
import { findRingOrigin } from "../../lidar/origin.ts";
import { hasConicalRows, organiseSweep, uprightAxis } from "../../lidar/sweep.ts";

/** What a user can state about the clouds. Whatever is left out is detected. */
export interface LayoutOptions {
  /** Where the LiDAR stands in the clouds' frame, in metres. For several merged ones, their middle. */
  readonly lidarOrigin?: Vec3;
  /** `unstructured` for a solid-state LiDAR or for several merged ones: no rings and no spin. */
  readonly scanPattern?: ScanPattern;
}

export type ScanPattern = "spinning" | "unstructured";

export interface CloudLayout extends Required<LayoutOptions> {
  /** What the origin rests on. `ground` is a guess, made because the ground passes through the frame's. */
  readonly originFrom: "stated" | "frame" | "rings" | "ground";
  readonly isPatternStated: boolean;
}

export const SCAN_PATTERNS: readonly ScanPattern[] = ["spinning", "unstructured"];
/** In metres: as far as a road is one plane. */
export const GROUND_REACH = 25;
/** In metres. No LiDAR is mounted lower, so a nearer ground means a vehicle's frame. */
const ON_THE_GROUND = 0.15;
/** In metres: a car's roof. */
const USUAL_HEIGHT = 1.8;

/** The cloud as seen from `origin`. */
export function centredOn(cloud: PointCloud, origin: Vec3): PointCloud {
  if (norm(origin) === 0) return cloud;
  return { ...cloud, positions: cloud.positions.map((value, i) => value - origin[i % 3]) };
}

export function checkLayoutOptions({ lidarOrigin, scanPattern }: LayoutOptions): void {
  if (
    lidarOrigin !== undefined && !(lidarOrigin?.length === 3 && lidarOrigin.every(Number.isFinite))
  ) {
    throw new InputError(
      "lidarOrigin",
      `expected [x, y, z] in metres, got ${JSON.stringify(lidarOrigin)}`,
    );
  }
  if (scanPattern !== undefined && !SCAN_PATTERNS.includes(scanPattern)) {
    throw new InputError(
      "scanPattern",
      `expected ${SCAN_PATTERNS.join(" or ")}, got ${JSON.stringify(scanPattern)}`,
    );
  }
}

/** The layout of one cloud. In a spinning LiDAR's own frame this costs no search. */
export function detectLayout(cloud: PointCloud, options: LayoutOptions = {}): CloudLayout {
  checkLayoutOptions(options);
  const { lidarOrigin: stated, scanPattern } = options;
  const layout = (
    lidarOrigin: Vec3,
    originFrom: CloudLayout["originFrom"],
    hasRings: boolean,
  ): CloudLayout => ({
    lidarOrigin: stated ?? lidarOrigin,
    originFrom: stated ? "stated" : originFrom,
    scanPattern: scanPattern ?? (hasRings ? "spinning" : "unstructured"),
    isPatternStated: scanPattern !== undefined,
  });
  const zero: Vec3 = [0, 0, 0];
  const centred = centredOn(cloud, stated ?? zero);
  const sweep = organiseSweep(centred);
  if (stated && scanPattern || hasConicalRows(sweep)) return layout(zero, "frame", true);

  const ground = findGround(centred, {
    axis: uprightAxis(centred),
    reach: GROUND_REACH,
    throughOrigin: true,
  });
  const origin = ground && scanPattern !== "unstructured"
    ? findRingOrigin(centred, ground)
    : undefined;
  if (origin) return layout(origin, norm(origin) === 0 ? "frame" : "rings", true);
  return ground && Math.abs(ground.offset) < ON_THE_GROUND
    ? layout(scale(ground.normal, USUAL_HEIGHT), "ground", false)
    : layout(zero, "frame", false);
}

/** The layout that most of some clouds have, at their median origin. */
export function commonLayout(layouts: readonly CloudLayout[]): CloudLayout {
  const groups = Map.groupBy(layouts, (one) => `${one.originFrom} ${one.scanPattern}`);
  const most = minBy(groups.values(), (group) => -group.length)!;
  const [x, y, z] = indices(3).map((i) => median(most.map(({ lidarOrigin }) => lidarOrigin[i])));
  return { ...most[0], lidarOrigin: [x, y, z] };
}
