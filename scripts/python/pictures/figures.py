"""What each of the manual's pictures shows."""

from farlight_server import Json

from . import stages
from .sheet import Sheet

# A coarse map, so that each method's treatment of a texel can be seen.
COARSE_MAP = 256
CLOSE_UP = {"position": [0.2, 2.6, 2.2], "target": [0.15, 0, 0], "fov_y": 28}


def raster(shadows: str, **parameters: float) -> Json:
    return {"technique": {"type": "raster", "shadows": {"type": shadows, **parameters}}}


def shadow_method(name: str) -> Sheet:
    tiles = {
        f"{name}, defaults": raster(name) | {"samples": 16},
        f"close up, map_size {COARSE_MAP}, 1 sample": raster(name, map_size=COARSE_MAP)
        | {"camera": CLOSE_UP, "samples": 1},
    }
    return Sheet(stages.SUNDIAL, {}, tiles, columns=2, aspect=1.6)


def lamp(kind: str, height: float, intensity: float, **fields: object) -> Json:
    light = {"type": kind, "position": [0, height, 0], "intensity": intensity, "color": [1, 0.85, 0.62]}
    return {"lights": [light | fields]}


def path_tracer(samples: int, denoise: bool) -> Json:
    return {"samples": samples, "technique": {"type": "pathtrace", "denoise": denoise}}


def ice(parameter: str, values: list[float]) -> Sheet:
    tiles = {f"{parameter} {value}": {"technique": {"type": "ice", parameter: value}} for value in values}
    return Sheet("ice", {"samples": 24}, tiles, columns=2, aspect=1.7)


VIEWS = ["pbr", "lambert", "flat", "albedo", "face_normals", "normals", "depth", "uv", "shadow", "object_id"]
DISPLAYS = ["solid", "wireframe", "hidden_line", "solid_edges", "vertices"]
SELECTION = [{"object": 0, "faces": [0], "edges": [6], "vertices": [0]}]

FIGURES = {
    **{f"shadows-{name}": shadow_method(name) for name in ["hard", "pcf", "noise", "pcss", "pcss_noise"]},
    "bias": Sheet(
        stages.SUNDIAL,
        {"samples": 4, "camera": {"position": [0, 1.5, 2.2], "target": [-0.4, 0.15, 0], "fov_y": 36}},
        {
            "no bias: acne": raster("hard", map_size=512, constant_bias=0, slope_bias=0, normal_bias=0),
            "default biases": raster("hard", map_size=512),
            "constant_bias 30: detached": raster("hard", map_size=512, constant_bias=30),
        },
    ),
    "lights": Sheet(
        stages.BARE_FLOOR,
        {"shading": "lambert", "tone_mapping": "none", "samples": 1},
        {
            "falloff: inverse_square": lamp("point", 0.8, 2.4),
            "falloff: linear": lamp("point", 0.8, 5.6, falloff="linear", range=2.4),
            "falloff: polynomial": lamp("point", 0.8, 4.8, falloff="polynomial", linear=0.3, quadratic=0.1),
            **{
                f"cone: {cone}": lamp("spot", 3, 33, cone=cone, inner_angle=8, outer_angle=33)
                for cone in ["cosine", "cosine_squared", "angle"]
            },
        },
    ),
    "shading": Sheet(
        "shadow-study",
        {"camera": {"azimuth": 17, "elevation": 27, "target": [0, 0.6, 0.2], "distance": 8, "fov_y": 32}},
        {view: {"shading": view} for view in [*VIEWS, "light_depth"]}
        | {"shadow, with pcss": {"shading": "shadow"} | raster("pcss")},
        columns=4,
    ),
    "environments": Sheet(
        stages.STILL_LIFE,
        {"samples": 8},
        {
            "studio": {"environment": {"type": "studio"}, "background": "environment", "lights": []},
            "sky": {"environment": {"type": "sky"}, "background": "environment", "lights": []},
            "ground, on a white background": {"ground": {}, "background": [1, 1, 1]} | raster("pcss"),
        },
    ),
    "occlusion": Sheet(
        stages.STILL_LIFE_ON_FLOOR,
        {"lights": [], "environment": {"type": "uniform", "intensity": 0.9}},
        {
            "strength 0": {"occlusion": {"strength": 0}},
            "by default": {},
            "shading: occlusion": {"shading": "occlusion"},
        },
    ),
    "showcase": Sheet(
        stages.GREY_SHAPES, {}, {look: {"look": look} for look in ["plain", "showcase"]}, columns=2, aspect=1.6
    ),
    "techniques": Sheet(
        stages.STILL_LIFE_ON_FLOOR,
        {},
        {"raster": raster("pcss"), **{name: {"technique": {"type": name}} for name in ["raytrace", "pathtrace"]}},
    ),
    "display": Sheet(
        stages.CUBE,
        {},
        {display: {"display": display} for display in DISPLAYS}
        | {"solid_edges, with a selection": {"display": "solid_edges", "selection": SELECTION}},
        edits=stages.CUBE_EDITS,
    ),
    "ice-ior": ice("ior", [1, 1.31, 2, 3]),
    "ice-roughness": ice("roughness", [0, 0.6, 1, 2]),
    "denoiser": Sheet(
        "cornell-box",
        {},
        {
            "4 samples": path_tracer(4, denoise=False),
            "4 samples, denoised": path_tracer(4, denoise=True),
            "64 samples, denoised": path_tracer(64, denoise=True),
        },
        aspect=1,
    ),
}
