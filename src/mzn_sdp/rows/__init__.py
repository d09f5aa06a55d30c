"""Side constraints as linear rows: their arrays, their propagation and their prices."""
