"""What a figure can be of, and in what form. The command line reads this without loading Qt."""

WINDOW, VIEW = "window", "view"
PANELS = {
    "data": "Data",
    "likelihood": "Log-likelihood",
    "trace": "Parameter trace",
    "worksheet": "Worksheet",
    "bound": "Why it climbs",
    "landscape": "Landscape",
    "experiments": "Experiments",
    "truth": "Truth",
    "explanation": "Explanation",
    "parameters": "Parameters",
}
VIEW_OF = {
    **dict.fromkeys(("data", "likelihood", "trace"), "fit"),
    **{key: key for key in ("worksheet", "bound", "landscape", "experiments")},
}
"""The other panels are there in every view."""

STILLS, RANGES = (".png", ".svg", ".pdf"), (".gif", ".pdf")
USUAL_SIZE, GIF_SIZE = (1920, 1080), (1280, 720)
SMALLEST, LARGEST = (480, 270), (8000, 8000)
MOST_FRAMES = 401
MOST_GIF_PIXELS = 10**9
"""Over all its frames, which are held until the last is made."""
