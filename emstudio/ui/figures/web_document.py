"""An HTML file that holds all that it needs, and may ask for nothing else."""

from base64 import b64encode
from dataclasses import asdict
from hashlib import sha256
from html import escape

from emstudio.explain.pictures.colours import mix
from emstudio.explain.text.markup import TINT
from emstudio.resource_files import RESOURCES
from emstudio.ui.figures.job import Rendering
from emstudio.ui.figures.offscreen_stage import LOOK
from emstudio.ui.figures.web_figures import data_uri
from emstudio.ui.figures.web_fonts import Letters

DARKER = 0.2
"""Tinted words also stand on tinted grounds, where they need a contrast of 4.5."""


def web_document(title: str, body: str, letters: Letters, *own_files: str) -> Rendering:
    """`title` is plain text. `own_files` are any style sheet and script in resources/web.

    `letters` are those of any drawings that are packed in the body.
    """
    files = "base.css", "base.js", *own_files
    style = _colours() + "".join(_resource(name) for name in files if name.endswith(".css"))
    script = "".join(_resource(name) for name in files if name.endswith(".js"))
    letters.add_html(body + style + script)  # the last two add words of their own
    for rule in letters.rules():
        style += rule
        yield 0.99
    policy = (
        f"default-src 'none'; img-src data:; font-src data:; style-src {_allowing(style)}; "
        f"script-src {_allowing(script)}; base-uri 'none'; form-action 'none'"
    )
    icon = data_uri((RESOURCES / "icon.svg").read_bytes(), "svg+xml")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta http-equiv="X-DNS-Prefetch-Control" content="off">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<link rel="icon" href="{icon}">
<style>{style}</style>
<script>{script}</script>
</head>
<body>
{body}
</body>
</html>
""".encode(errors="replace")


def _resource(name: str) -> str:
    return (RESOURCES / "web" / name).read_text(encoding="utf-8")


def _colours() -> str:
    theme = asdict(LOOK.theme)
    components = range(len(theme.pop("components")))
    inks = [mix(LOOK.ink(j), LOOK.theme.text, DARKER) for j in components]
    named = "".join(f"--{name.replace('_', '-')}: {colour}; " for name, colour in theme.items())
    tints = "".join(f".{TINT}{j} {{ color: {ink}; }}\n" for j, ink in enumerate(inks))
    return f":root {{ {named}}}\n{tints}"


def _allowing(source: str) -> str:
    """In a policy, this very text and no other."""
    digest = b64encode(sha256(source.encode()).digest()).decode()
    return f"'sha256-{digest}'"
