"""What all stages share: clock, threads, the best set and bound so far, and the final check."""
