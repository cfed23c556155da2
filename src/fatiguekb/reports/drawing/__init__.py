"""Line drawings and simple plots written straight to SVG. matplotlib takes a hundred times as long over each."""
