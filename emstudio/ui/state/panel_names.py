"""What a figure can be of, and in what form. The command line reads this without loading Qt."""

from emstudio.explain.views.pictures import SUBJECTS

WINDOW, VIEW = "window", "view"
PANELS = {key: subject.title for key, subject in SUBJECTS.items() if key != "prior"}
VIEW_OF = {key: subject.view for key, subject in SUBJECTS.items() if subject.view}
"""The other panels are there in every view."""
CODE = "code"
SIDE = ("explanation", "parameters")
"""These panels stand beside every view."""
HEIGHTS = ("likelihood", "attempt")
TRACES = (*HEIGHTS, "trace")
"""These panels plot a number against the iterations."""

STILLS, RANGES = (".png", ".svg", ".pdf"), (".gif", ".pdf")
LATEX = ".tex"
"""A derivation can also be written as this."""
USUAL_SIZE, GIF_SIZE = (1920, 1080), (1280, 720)
SMALLEST, LARGEST = (480, 270), (8000, 8000)
MOST_FRAMES = 401
MOST_GIF_PIXELS = 10**9
"""This counts all of a GIF's frames, which are held until the last is made."""
