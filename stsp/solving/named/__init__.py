"""Running one of the paper's formulations, with the help that the user allows it."""
