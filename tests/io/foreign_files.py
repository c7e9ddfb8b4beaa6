"""Writes arrays, images and bags with NumPy, SciPy, OpenCV and rosbags, for our readers to be tested on."""

import sys
from pathlib import Path

import cv2
import numpy as np
import scipy.io
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

out = Path(sys.argv[1])
K = np.array([[500.0, 0, 318], [0, 502, 243], [0, 0, 1]])
D = np.array([[-0.2, 0.05, 0.001, -0.002, 0.01]])
np.savez(out / "plain.npz", mtx=K, dist=D, rvecs=np.zeros((9, 3, 1)), ret=0.3)
np.savez_compressed(out / "packed.npz", camera_matrix=np.asfortranarray(K), dist_coeffs=D.T)
np.savez(out / "pickled.npz", K=K, D=np.array([{"k1": 0.1}], dtype=object))
np.savez_compressed(out / "bomb.npz", K=np.zeros(2**27 + 8, np.uint8))
matlab = {
    "IntrinsicMatrix": (K + [[0, 0, 1], [0, 0, 1], [0, 0, 0]]).T, "ImageSize": [480, 640], "WorldUnits": "mm",
    "RadialDistortion": D[0, [0, 1, 4]], "TangentialDistortion": D[0, 2:4],
}
scipy.io.savemat(out / "struct.mat", {"s": matlab}, do_compression=True)
scipy.io.savemat(out / "bouguet.mat", {"fc": [[500], [502]], "cc": [[318], [243]], "kc": D.T, "KK": K, "nx": 640, "ny": 480})

points = np.array([[1.5, 2, -3, 7], [4, 5.25, 6, 8]])
np.save(out / "rows.npy", points.astype("<f4"))
np.save(out / "fortran.npy", np.asfortranarray(points.astype(">f8")))
np.save(out / "named.npy", np.rec.fromarrays(points.T[::-1], dtype=[("intensity", "u1"), ("z", "f4"), ("y", "f8"), ("x", "f4")]))

picture = np.arange(5 * 3 * 3, dtype=np.uint8).reshape(3, 5, 3) * 5
for name in ["colour.bmp", "colour.tif", "colour.ppm", "colour.webp"]:
    cv2.imwrite(str(out / name), picture[..., ::-1])
for name in ["gray.bmp", "gray.tif", "gray.pgm"]:
    cv2.imwrite(str(out / name), picture[..., 0])
cv2.imwrite(str(out / "gray_text.pgm"), picture[..., 0], [cv2.IMWRITE_PXM_BINARY, 0])


def write_bag(path, is_ros1):
    """A Livox 0.2 m above a camera that looks along x, whose images are binned by two."""
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    for name, fields in {
        "livox_ros_driver2/msg/CustomPoint": "uint32 offset_time,float32 x,float32 y,float32 z,uint8 reflectivity,uint8 tag,uint8 line",
        "livox_ros_driver2/msg/CustomMsg": "std_msgs/Header header,uint64 timebase,uint32 point_num,uint8 lidar_id,uint8[3] rsvd,CustomPoint[] points",
        **({"tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms"} if is_ros1 else {}),
    }.items():
        store.register(get_types_from_msg(fields.replace(",", "\n"), name))

    def make(name, *values):
        return store.types[name.replace("/", "/msg/")](*values)

    def header(frame):
        return make("std_msgs/Header", *[0][:is_ros1], make("builtin_interfaces/Time", 100, 0), frame)

    def link(parent, child, shift, turn):
        pose = make("geometry_msgs/Transform", make("geometry_msgs/Vector3", *shift), make("geometry_msgs/Quaternion", *turn))
        return make("geometry_msgs/TransformStamped", header(parent), child, pose)

    beams = [make("livox_ros_driver2/CustomPoint", 0, *row[:3], int(row[3]), 0, 0) for row in [*points, np.zeros(4)]]
    roi = make("sensor_msgs/RegionOfInterest", 100, 40, 48, 64, False)
    messages = {
        "/tf_static": make("tf2_msgs/TFMessage", [
            link("base", "livox", (0, 0, 1.2), (0, 0, 0, 1)),
            link("base", "eye", (0, 0, 1.0), (0, 0, 0, 1)),
            link("eye", "eye_optical", (0, 0, 0), (-0.5, 0.5, -0.5, 0.5)),
        ]),
        "/eye/image_raw": make("sensor_msgs/Image", header("eye_optical"), 24, 32, "mono8", 0, 32, np.zeros(768, np.uint8)),
        "/eye/camera_info": make(
            "sensor_msgs/CameraInfo", header("eye_optical"), 480, 640, "plumb_bob", D[0], K.ravel(), np.eye(3).ravel(), np.zeros(12), 2, 2, roi,
        ),
        "/livox/lidar": make("livox_ros_driver2/CustomMsg", header("livox"), 0, 3, 0, np.zeros(3, np.uint8), beams),
    }
    serialize = store.serialize_ros1 if is_ros1 else store.serialize_cdr
    with rosbag1.Writer(path) if is_ros1 else rosbag2.Writer(path, version=9) as writer:
        for topic, message in messages.items():
            connection = writer.add_connection(topic, message.__msgtype__, typestore=store)
            writer.write(connection, 100 * 10**9, serialize(message, message.__msgtype__))


write_bag(out / "ros1.bag", True)
write_bag(out / "ros2", False)
