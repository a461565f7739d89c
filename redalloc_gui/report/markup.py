"""The report's blocks as HTML, for any browser."""

import base64
import html
from collections.abc import Callable, Sequence

from redalloc.errors import safe_text
from redalloc.text.grids import Column, Grid
from redalloc_gui.drawing.figure import Figure, svg_bytes
from redalloc_gui.report.content import PROGRAM, WIDTH, Block, Text
from redalloc_gui.theme import LIGHT

STYLE = f"""
body {{ color: {LIGHT.text}; font-size: 12px; }}
h1 {{ font-size: 21px; margin: 0 0 4px 0; }}
h2 {{ font-size: 15px; margin: 14px 0 6px 0; color: {LIGHT.accent}; }}
p {{ margin: 0 0 6px 0; }}
ul {{ margin-top: 0; margin-bottom: 3px; }}
.figure {{ font-size: 17px; font-weight: bold; margin-top: 14px; }}
.label {{ font-size: 13px; font-weight: bold; margin-top: 10px; color: {LIGHT.accent}; }}
mark {{ background: {LIGHT.warning_tint}; color: inherit; padding: 1px 3px; print-color-adjust: exact; }}
.note {{ font-size: 10px; color: {LIGHT.muted}; }}
table {{ border-collapse: collapse; margin: 4px 0 16px 0; }}
th, td {{ font-size: 11px; padding: 2px 6px; border-bottom: 1px solid {LIGHT.line}; }}
[align=right] + [align=left] {{ padding-left: 16px; }}
th {{ background-color: {LIGHT.window}; }}
body {{ font-family: system-ui, sans-serif; max-width: {WIDTH}px; margin: 24px auto; background: white; }}
body {{ line-height: 1.45; overflow-wrap: break-word; font-variant-numeric: tabular-nums; }}
img {{ width: 100%; }}
h2 {{ break-after: avoid; }}
.bar {{ float: left; height: 7px; margin-top: 5px; background: {LIGHT.accent}; print-color-adjust: exact; }}
@media screen and (min-width: 900px) {{ body {{ zoom: 1.25; }} }}
"""
_TAGS = {"title": "<h1>{}</h1>", "heading": "<h2>{}</h2>", "point": "<ul><li>{}</li></ul>"}


def _escaped(text: str) -> str:
    return html.escape(safe_text(text))


def _cell(column: Column, row: int) -> str:
    text = column.cell(row)
    name = text.lstrip(" ")
    markup = "&nbsp;" * (len(text) - len(name)) + _escaped(name).replace("\n", "<br>")
    if markup and column.differs and column.differs(row):
        markup = f"<mark>{markup}</mark>"
    if column.bar and (share := column.bar(row)):
        markup = f'<span class="bar" style="width: {min(share, 1) * 50:.1f}%"></span>{markup}'
    return f"<b>{markup}</b>" if column.bold and column.bold(row) else markup


def _table(grid: Grid) -> str:
    sides = ["right" if column.numeric else "left" for column in grid.columns]
    pairs = list(zip(grid.columns, sides, strict=True))
    head = "".join(f'<th align="{side}">{_escaped(column.title)}</th>' for column, side in pairs)
    body = "\n".join(
        "<tr>" + "".join(f'<td align="{side}">{_cell(column, row)}</td>' for column, side in pairs) + "</tr>"
        for row in range(grid.rows)
    )
    return f'<table width="100%" cellspacing="0"><thead><tr>{head}</tr></thead>\n{body}</table>'


def body_of(blocks: Sequence[Block], figure: Callable[[Figure], str]) -> str:
    def markup(block: Block) -> str:
        if isinstance(block, Text):
            return _TAGS.get(block.style, f'<p class="{block.style}">{{}}</p>').format(_escaped(block.text))
        return _table(block) if isinstance(block, Grid) else figure(block)

    return "\n".join(map(markup, blocks)).replace("</ul>\n<ul>", "\n")


def html_bytes(blocks: Sequence[Block], title: str) -> bytes:
    """One file, with its figures inside it."""

    def image(figure: Figure) -> str:
        data = base64.b64encode(svg_bytes(figure)).decode()
        return f'<p><img alt="{_escaped(figure.description)}" src="data:image/svg+xml;base64,{data}"></p>'

    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{_escaped(title)}</title>\n'
        f'<meta name="generator" content="{PROGRAM}"><meta name="viewport" content="width=device-width">\n'
        f"<style>{STYLE}</style></head>\n<body>\n{body_of(blocks, image)}\n</body></html>\n"
    ).encode(errors="replace")
