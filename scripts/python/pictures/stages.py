"""Scene documents made to show one thing each."""

from farlight_server import Json

RED, TEAL, YELLOW, PLASTER = [0.8, 0.16, 0.09], [0.04, 0.36, 0.42], [0.9, 0.56, 0.08], [0.8, 0.77, 0.72]
NIGHT = [0.028, 0.036, 0.055]


def placed(shape: Json, at: list[float], color: list[float], turn: list[float] | None = None, **finish: float) -> Json:
    transform = {"translation": at, "rotation": turn or [0, 0, 0]}
    return shape | {"transform": transform, "material": {"base_color": color, "roughness": 0.4, **finish}}


def disc(radius: float) -> Json:
    return placed({"type": "cylinder", "radius": radius, "height": 0.1}, [0, -0.05, 0], PLASTER, roughness=1)


def ball(radius: float) -> Json:
    return {"type": "sphere", "radius": radius}


# Shadows that start at a contact and end far from what casts them.
SUNDIAL: Json = {
    "objects": [
        disc(2.3),
        placed({"type": "cylinder", "radius": 0.07, "height": 1.3}, [-1, 0.65, 0.5], YELLOW),
        placed(ball(0.22), [-1, 1.45, 0.5], RED),
        placed({"type": "torus", "radius": 0.42, "tube_radius": 0.09}, [-0.45, 0.51, -0.75], TEAL, [90, -50, 0]),
    ],
    "lights": [{"type": "point", "position": [-6, 5, 1.8], "intensity": 230, "radius": 0.5, "color": [1, 0.93, 0.82]}],
    "camera": {"position": [-0.2, 3, 4], "target": [0.05, 0.5, 0], "fov_y": 31},
    "environment": {"type": "sky", "intensity": 0.3},
    "background": NIGHT,
}

STILL_LIFE: Json = {
    "objects": [
        placed(ball(0.5), [-1.05, 0.5, 0], [0.95, 0.8, 0.5], metallic=1, roughness=0.08),
        placed({"type": "cone", "radius": 0.42, "height": 1.3}, [0, 0.65, -0.4], RED),
        placed({"type": "box", "size": [0.7, 0.7, 0.7]}, [1.15, 0.35, -0.1], TEAL, [0, 30, 0]),
    ],
    "camera": {"position": [0.3, 1.7, 4.6], "target": [0, 0.45, 0], "fov_y": 35},
    "lights": [{"type": "point", "position": [-3, 4, 2], "intensity": 60, "radius": 0.4}],
}
GLASS_BALL = placed(ball(0.4), [0.5, 0.4, 1], [1, 1, 1], transmission=1, roughness=0)
STILL_LIFE_ON_FLOOR: Json = STILL_LIFE | {
    "objects": [*STILL_LIFE["objects"], GLASS_BALL, disc(2.1)],
    "environment": {"type": "sky", "intensity": 0.5},
    "background": NIGHT,
}

BARE_FLOOR: Json = {
    "objects": [disc(5)],
    "camera": {"position": [0, 6, 0], "target": [0, 0, 0]},
    "environment": {"type": "none"},
}

CUBE: Json = {
    "objects": [placed({"type": "box"}, [0, 0, 0], PLASTER)],
    "camera": {"azimuth": 32, "elevation": 24, "target": [0.2, 0.13, 0], "distance": 5.2, "fov_y": 24},
}
# A tapered top and a wing, so that some edges lie behind others.
CUBE_EDITS: list[Json] = [
    {"op": "extrude", "object": 0, "selection": {"faces": [2]}, "distance": 0.45},
    {"op": "scale", "object": 0, "selection": {"faces": [2]}, "by": [0.45, 1, 0.45]},
    {"op": "extrude", "object": 0, "selection": {"faces": [0]}, "by": [0.6, -0.2, 0]},
    {"op": "scale", "object": 0, "selection": {"faces": [0]}, "by": [1, 0.5, 0.7]},
]

GREY_SHAPES: Json = {
    "objects": [
        {"type": "box", "transform": {"translation": [0, 0.5, 0]}},
        {"type": "torus", "tube_radius": 0.18, "transform": {"translation": [0, 1.18, 0]}},
        {"type": "sphere", "transform": {"translation": [1.02, 0.5, 0.3]}},
        {"type": "cone", "height": 1.4, "transform": {"translation": [-0.95, 0.7, 0.5]}},
    ]
}
