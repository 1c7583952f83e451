"""The parts that pictures are made of: colours, SVG charts, heat maps and graph layouts."""
