"""Digitizers: one protocol, and the simulator and instrument drivers behind it."""
