/** A panorama whose columns are longitudes and whose rows are latitudes. `fx` and `fy` are pixels per radian. */
import type { Vec2, Vec3 } from "../vector.ts";
import type { Camera, LensModel, Projection } from "./lens_model.ts";

/** At the poles a longitude means nothing. This squared distance from their axis keeps the derivatives finite. */
const NEAR_POLE = 1e-24;

function projectPanorama({ fx, fy, cx, cy }: Camera, [x, y, z]: Vec3): Projection {
  const level2 = Math.max(NEAR_POLE, x * x + z * z);
  const level = Math.sqrt(level2);
  const gain = fy / (level2 + y * y);
  return {
    pixel: [cx + fx * Math.atan2(x, z), cy + fy * Math.atan2(y, level)],
    jacobian: [
      [fx * z / level2, 0, -fx * x / level2],
      [-gain * x * y / level, gain * level, -gain * z * y / level],
    ],
  };
}

function unprojectPanorama({ fx, fy, cx, cy }: Camera, [u, v]: Vec2): Vec3 {
  const longitude = (u - cx) / fx;
  const latitude = (v - cy) / fy;
  const level = Math.cos(latitude);
  return [level * Math.sin(longitude), Math.sin(latitude), level * Math.cos(longitude)];
}

/** The camera of a panorama of the whole sphere, whose middle looks along z. */
export function panoramaCamera(width: number, height: number): Camera {
  return {
    model: "equirectangular",
    width,
    height,
    fx: width / (2 * Math.PI),
    fy: height / Math.PI,
    cx: (width - 1) / 2,
    cy: (height - 1) / 2,
    distortion: [],
  };
}

export const equirectangularLens: LensModel = {
  name: "equirectangular",
  aliases: ["equirect", "spherical", "panorama"],
  coefficients: [],
  maxAngle: Math.PI,
  isExact: true,
  project: projectPanorama,
  unproject: unprojectPanorama,
};
