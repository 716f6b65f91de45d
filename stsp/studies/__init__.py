"""What-ifs as batches of solves: depots, customers and curves."""
