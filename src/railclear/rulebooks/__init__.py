"""One package a rulebook: pure functions, each citing its clause."""
