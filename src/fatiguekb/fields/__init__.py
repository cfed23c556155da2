"""Results over a whole model: its hot spots, its picture and its VTU file."""
