"""From a curve or from records to a profile. `engine.analysis` is the way in."""
