"""The parts of the Depots page."""
