"""An HTML file that holds all that it needs, and may ask for nothing else."""

from base64 import b64encode
from dataclasses import asdict
from hashlib import sha256
from html import escape, unescape

from emstudio.explain.text.markup import TINT
from emstudio.resource_files import RESOURCES
from emstudio.ui.figures.job import Rendering
from emstudio.ui.figures.offscreen_stage import LOOK
from emstudio.ui.figures.web_figures import data_uri
from emstudio.ui.figures.web_fonts import Letters
from emstudio.ui.kit.fonts import Face


def web_document(
    title: str, body: str, name: str, letters: Letters, has_script: bool = False
) -> Rendering:
    """`title` is plain text. `name` is that of its style sheet and script in resources/web.

    `letters` are those of any drawings that are packed in the body.
    """
    style = _colours() + _resource("base.css") + _resource(f"{name}.css")
    script = _resource(f"{name}.js") if has_script else ""
    _add_words(letters, body, style + script)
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
{script and f"<script>{script}</script>"}
</head>
<body>
{body}
</body>
</html>
""".encode(errors="replace")


def _add_words(letters: Letters, body: str, sources: str) -> None:
    """The style sheet and the script add words of their own, and make any of them bold."""
    characters = "".join({*unescape(body), *sources})
    letters.add(Face.PLAIN, characters)
    letters.add(Face.BOLD, characters)
    for face, tag in (Face.ITALIC, "<em>"), (Face.CODE, "<code"):
        if tag in body:
            letters.add(face, characters)


def _resource(name: str) -> str:
    return (RESOURCES / "web" / name).read_text(encoding="utf-8")


def _colours() -> str:
    theme = asdict(LOOK.theme)
    inks = [LOOK.ink(j) for j in range(len(theme.pop("components")))]
    named = "".join(f"--{name.replace('_', '-')}: {colour}; " for name, colour in theme.items())
    tints = "".join(f".{TINT}{j} {{ color: {ink}; }}\n" for j, ink in enumerate(inks))
    return f":root {{ {named}}}\n{tints}"


def _allowing(source: str) -> str:
    """In a policy, this very text and no other."""
    digest = b64encode(sha256(source.encode()).digest()).decode()
    return f"'sha256-{digest}'" if source else "'none'"
