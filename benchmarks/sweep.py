"""Accuracy and honesty over seeded simulated stations, given nothing but the site type."""

import argparse
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np

from benchmarks.scoring import Value, is_confident_error, is_right, paired_values
from benchmarks.stations import KINDS, RandomStation, random_station, shoot_station
from benchmarks.traps import TRAPS
from engine.analysis import analyse_station, compile_kernels
from engine.profile import Profile


@dataclass(frozen=True)
class Outcome:
    station: RandomStation
    profile: Profile | None
    values: list[Value]

    @property
    def right(self) -> bool:
        return bool(self.values) and is_right(self.values, "soil" not in self.station.kind)

    @property
    def confident_error(self) -> bool:
        return self.profile is not None and is_confident_error(self.values, self.profile)


def outcome_of(seed: int, trap: str | None) -> Outcome:
    station = random_station(seed)
    if trap is None:
        measurements = shoot_station(station)
    else:
        station, measurements = TRAPS[trap](station, np.random.default_rng(seed))
    profile = analyse_station(measurements, station.site, threads=1).profile
    return Outcome(station, profile, paired_values(station.truth, profile) if profile else [])


def print_outcomes(label: str, outcomes: Sequence[Outcome]) -> None:
    verdicts = Counter(o.profile.verdict if o.profile else "none" for o in outcomes)
    held = np.mean([value.outside == 0 for outcome in outcomes for value in outcome.values])
    wrong = [outcome.station.seed for outcome in outcomes if outcome.confident_error]
    counts = "/".join(str(verdicts[name]) for name in ("good", "doubtful", "poor", "none"))
    print(
        f"{label:<27} right {sum(o.right for o in outcomes):>3}/{len(outcomes):<3} "
        f"in bounds {held:6.1%}  good/doubtful/poor/none {counts}  "
        f"confident errors {len(wrong)} {wrong or ''}",
        flush=True,
    )


def print_moduli(outcomes: Sequence[Outcome]) -> None:
    errors, held = [], []
    for outcome in outcomes:
        truth, found = outcome.station.truth, outcome.profile
        if found and len(found.layers) == len(truth.layers):
            for true, layer in zip(truth.layers, found.layers, strict=True):
                low, high = layer.youngs_modulus_bounds_pa or (0, 0)
                errors.append(abs(layer.youngs_modulus_pa / true.youngs_modulus_pa - 1))
                held.append(low <= true.youngs_modulus_pa <= high)
    median, high = np.quantile(errors, [0.5, 0.95])
    print(f"moduli: error {median:.1%}, 95th percentile {high:.1%}; in bounds {np.mean(held):.1%}")


def print_errors(label: str, outcomes: Sequence[Outcome]) -> None:
    print(f"{label}: median and 95th percentile of the error; median half-width of the bounds")
    for name in ("h1", "vs1", "h2", "vs2", "vs3"):
        values = [value for o in outcomes for value in o.values if value.name == name]
        median, high = np.quantile([value.error for value in values], [0.5, 0.95])
        width = np.median([(v.bounds[1] - v.bounds[0]) / v.found / 2 for v in values])
        print(f"  {name:<4} {median:7.2%} {high:7.2%} {width:7.2%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=96)
    parser.add_argument("--per-trap", type=int, default=16)
    parser.add_argument("--first-seed", type=int, default=4000)
    options = parser.parse_args()
    compile_kernels()
    with ProcessPoolExecutor() as pool:

        def run(count: int, trap: str | None) -> list[Outcome]:
            seeds = range(options.first_seed, options.first_seed + count)
            return list(pool.map(outcome_of, seeds, [trap] * count))

        if outcomes := run(options.stations, None):
            for kind in KINDS:
                print_outcomes(kind, [o for o in outcomes if o.station.kind == kind])
            print_outcomes("all", outcomes)
            print_moduli(outcomes)
            print_errors("pavements", [o for o in outcomes if o.station.site != "soil"])
            print_errors("soils", [o for o in outcomes if o.station.site == "soil"])
        for trap in TRAPS if options.per_trap else ():
            print_outcomes(trap, run(options.per_trap, trap))


if __name__ == "__main__":
    main()
