"""Pictures as data: marks, their layout, and the SVG and the description that follow from them."""
