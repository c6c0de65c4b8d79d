"""Setups and plans: presets, plan files, the builder and the papers' rules."""

from sessions.plans.builder import build_plan, setups_at
from sessions.plans.files import default_plan, load_plan, plan_toml, preset_names, save_plan
from sessions.plans.plan import Plan
from sessions.plans.rules import check_plan, check_setup
from sessions.plans.setup import Setup, ordered_pair, same_layout
from sessions.plans.wording import (
    Mark,
    describe,
    hammer_words,
    instruction,
    marks,
    sketch,
    striking,
    tape_positions,
)

__all__ = [
    "Mark",
    "Plan",
    "Setup",
    "build_plan",
    "check_plan",
    "check_setup",
    "default_plan",
    "describe",
    "hammer_words",
    "instruction",
    "load_plan",
    "marks",
    "ordered_pair",
    "plan_toml",
    "preset_names",
    "same_layout",
    "save_plan",
    "setups_at",
    "sketch",
    "striking",
    "tape_positions",
]
