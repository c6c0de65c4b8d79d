"""Setups and plans: presets, plan files, the builder and the papers' rules."""

from sessions.plans.builder import CONTACT_SENSORS, build_plan, setups_at
from sessions.plans.files import default_plan, load_plan, plan_toml, preset_names, save_plan
from sessions.plans.plan import USUAL_TARGET_DEPTH_M, Plan, ground_of
from sessions.plans.rules import check_plan, check_setup
from sessions.plans.schema import hammer_named, sensor_named
from sessions.plans.setup import Direction, Setup, ordered_pair, same_layout
from sessions.plans.wording import (
    describe,
    hammer_words,
    instruction,
    marks,
    sketch,
    striking,
    tape_positions,
)

__all__ = [
    "CONTACT_SENSORS",
    "USUAL_TARGET_DEPTH_M",
    "Direction",
    "Plan",
    "Setup",
    "build_plan",
    "check_plan",
    "check_setup",
    "default_plan",
    "describe",
    "ground_of",
    "hammer_named",
    "hammer_words",
    "instruction",
    "load_plan",
    "marks",
    "ordered_pair",
    "plan_toml",
    "preset_names",
    "same_layout",
    "save_plan",
    "sensor_named",
    "setups_at",
    "sketch",
    "striking",
    "tape_positions",
]
