"""A measured or simulated signal in a file: its column, its times, and the faults of its samples."""
