"""Numbers, Markdown, TeX and axes as people read them."""
