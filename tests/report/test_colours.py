from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from plantsim.common import style
from plantsim.report.charts.months import OTHER_COST_COLOURS

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
FLOWS = style.FLOW_COLOURS
SEEN_TOGETHER = [
    [colour for name, colour in FLOWS.items() if name != "load"],
    [FLOWS["grid_import"], FLOWS["fuel"], FLOWS["boiler"], *OTHER_COST_COLOURS.values()],
    [style.GAIN, style.LOSS],
]


def cielab(colour, vision):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ np.clip(VISION[vision] @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_colours_that_share_a_chart_stay_apart(vision):
    for colours in SEEN_TOGETHER:
        for one, other in combinations(colours, 2):
            assert np.linalg.norm(cielab(one, vision) - cielab(other, vision)) > 15, (one, other)
