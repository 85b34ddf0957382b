"""One LaTeX file that gathers what a notebook exports."""

from collections.abc import Iterator, Mapping
from typing import Any

from hazardbook.report.latex import escaped

_OPENING = r"""\documentclass{article}
\usepackage[a4paper, margin=2cm]{geometry}
\usepackage{amsmath, graphicx}
\setlength{\tabcolsep}{4pt}
\setlength{\parindent}{0pt}
\setlength{\belowcaptionskip}{4pt}
\raggedbottom
% A table or a figure that stays in its place.
\makeatletter
\newenvironment{placed}[1]{\par\smallskip\minipage{\linewidth}\centering\def\@captype{#1}}{\endminipage\par\bigskip}
\makeatother
% Anything, made smaller if it is wider than the page.
\newcommand{\fitted}[1]{\sbox0{#1}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi}
\begin{document}"""


def _placed(kind: str, *lines: str) -> str:
    return "\n".join([rf"\begin{{placed}}{{{kind}}}", *lines, r"\end{placed}"])


def _blocks(name: str, item: Mapping[str, Any]) -> Iterator[str]:
    words = escaped(item["words"].replace("`", ""))
    if item["kind"] == "figure":
        picture = rf"\includegraphics[width=\linewidth, height=0.8\textheight, keepaspectratio]{{figures/{name}.pdf}}"
        yield _placed("figure", picture, rf"\caption{{{words}}}")
    elif item["kind"] == "table":
        for number, piece in enumerate(item["pieces"]):
            caption = r"\tablename~\thetable, continued.\par\smallskip" if number else rf"\caption{{{words}}}"
            yield _placed("table", caption, f"\\fitted{{\\footnotesize\n{piece.strip()}}}")
    else:
        yield words
        if "formula" in item:
            yield _placed("figure", rf"\fitted{{$\displaystyle {item['formula']}$}}")


def manuscript(title: str, items: Mapping[str, Mapping[str, Any]]) -> bytes:
    blocks = [block for name, item in items.items() if "words" in item for block in _blocks(name, item)]
    return "\n\n".join([_OPENING, rf"\section*{{{escaped(title)}}}", *blocks, "\\end{document}\n"]).encode()
