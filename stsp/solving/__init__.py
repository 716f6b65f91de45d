"""Everything between a problem and its checked result. Sees a graph, never coordinates."""
