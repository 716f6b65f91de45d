"""What-if questions, each answered by a batch of solves."""
