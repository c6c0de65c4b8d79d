"""From records to checked, averaged spectra."""

from engine.signal.blow import prepare_blow
from engine.signal.checks import channel_name, check_record, check_records
from engine.signal.faults import WEAK_PEAK_TO_NOISE
from engine.signal.matching import MIN_RECORDS, ReceiverMatch, match_receivers
from engine.signal.pairs import choose_pairs
from engine.signal.readings import Reading, read_setup
from engine.signal.transforms import cross_correlation

__all__ = [
    "MIN_RECORDS",
    "WEAK_PEAK_TO_NOISE",
    "Reading",
    "ReceiverMatch",
    "channel_name",
    "check_record",
    "check_records",
    "choose_pairs",
    "cross_correlation",
    "match_receivers",
    "prepare_blow",
    "read_setup",
]
