/** Figures on a LiDAR's errors, and on what removing them gains. */
import { degrees } from "../geometry/angle.ts";
import type { LidarErrors, Uncertain } from "../lidar/lidar_errors.ts";
import type { Scores } from "../quality/held_out.ts";
import { table } from "./cards.ts";
import { type Card, type Group, group } from "./figure.ts";
import { plot } from "./plots.ts";

/** Each laser's estimated errors against its elevation, with 1σ bars. Empty if the lasers are not known. */
export function laserPlots({ lasers = [] }: LidarErrors): Group {
  const x = lasers.map(({ elevation }) => degrees(elevation));
  const kinds = [
    { key: "rangeOffset", title: "Each laser's range offset", y: "to add (mm)" },
    { key: "elevationOffset", title: "Each laser's elevation offset", y: "to add (mrad)" },
    { key: "azimuthOffset", title: "Each laser's azimuth offset", y: "to add (mrad)" },
  ] as const;
  return group(...(lasers.length > 0 ? kinds : []).map(({ key, title, y }) =>
    plot([{
      name: "estimate ± 1σ",
      style: "marks",
      x,
      y: lasers.map((laser) => 1000 * laser[key].value),
      error: lasers.map((laser) => 1000 * laser[key].sigma),
    }], { title, x: "elevation (°)", y })
  ));
}

/** The errors that all of a LiDAR's returns share. */
export function lidarTable(
  { rangeOffset, rangeScale, rangeWalk, originSlope, beamWidth }: LidarErrors,
): Card {
  const rows: [string, Uncertain | undefined, string][] = [
    ["add to every range", rangeOffset, "mm"],
    ["add per metre of range", rangeScale, "mm"],
    ["add to a dark return's range", rangeWalk, "mm"],
    ["height of a laser's origin, over the tangent of its elevation", originSlope, "mm"],
    ["width of the beam", beamWidth, "mrad"],
  ];
  return table(
    "The LiDAR's errors",
    rows.flatMap(([error, own, unit]) =>
      own
        ? [{
          error,
          estimate: `${(1000 * own.value).toFixed(1)} ± ${(1000 * own.sigma).toFixed(1)} ${unit}`,
        }]
        : []
    ),
  );
}

/** Scores on left-out poses, a row for each named way of calibrating. Lower is better. */
export function scoresTable(rows: Readonly<Record<string, Scores>>): Card {
  const shown = (value: number | undefined, gain: number): string | undefined =>
    value === undefined ? value : (gain * value).toFixed(1);
  return table(
    "On poses that were left out",
    Object.entries(rows).map(([name, { wrongShade, rangeError, outlineError }]) => ({
      "": name,
      "on the wrong shade (%)": shown(wrongShade, 100),
      "range error (mm)": shown(rangeError, 1000),
      "outline error (mm)": shown(outlineError, 1000),
    })),
  );
}
