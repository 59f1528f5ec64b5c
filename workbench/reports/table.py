"""A table with a caption, as Markdown, as booktabs LaTeX and as a cell's result."""

import html
import math
import numbers
import re
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from workbench.bounds import TABLE_1

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "|<>"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "š": r"\v{s}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "₂": "$_2$",
    "²": "$^2$",
    "√": r"$\surd$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "±": r"$\pm$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "γ": r"$\gamma$",
    "δ": r"$\delta$",
    "ε": r"$\varepsilon$",
    "λ": r"$\lambda$",
    "σ": r"$\sigma$",
}


@dataclass(frozen=True)
class Formula:
    """A cell that is mathematics. Every other cell stays text, whatever characters it holds."""

    text: str
    latex: str


def bound_cell(row: str, column: str) -> Formula | None:
    """A cell of the paper's Table 1, if it has a formula there."""
    rate = TABLE_1.get(row, {}).get(column)
    return Formula(rate.text(), rate.text(latex=True)) if rate else None


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of `frame` under a caption. The index is not shown."""

    frame: pd.DataFrame
    caption: str = ""

    def markdown(self) -> str:
        """A pipe table, after its caption."""
        header, *body = self._cells(_markdown_text)
        rule = ["---:" if right else "---" for right in self._right_aligned()]
        lines = ["| " + " | ".join(row) + " |" for row in (header, rule, *body)]
        caption = [_markdown_text(self.caption), ""] if self.caption else []
        return "\n".join([*caption, *lines, ""])

    def latex(self) -> str:
        """A float for `\\input`, shrunk to the line if it is wider. It needs only booktabs."""
        header, *body = (" & ".join(row) + r" \\" for row in self._cells(_latex_text, latex=True))
        columns = "".join("r" if right else "l" for right in self._right_aligned())
        lines = [
            r"% Needs \usepackage{booktabs}. With graphicx loaded, a wide table shrinks to fit.",
            r"\begin{table*}[tp]\centering\small",
            rf"\caption{{{_latex_text(self.caption)}}}\smallskip",
            rf"\sbox0{{\begin{{tabular}}{{{columns}}}",
            *(r"\toprule", header, r"\midrule", *body, r"\bottomrule"),
            r"\end{tabular}}",
            r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}"
            r"\fi\fi\usebox0",
            r"\end{table*}",
        ]
        return "\n".join([*lines, ""])

    def __repr__(self) -> str:
        header, *body = self._cells(str)
        return f"{self.caption}\n{pd.DataFrame(body, columns=header).to_string(index=False)}"

    def _repr_markdown_(self) -> str:
        return _for_jupyter(self.markdown())

    def _cells(self, escape: Callable[[str], str], *, latex: bool = False) -> list[list[str]]:
        def show(value: object) -> str:
            if isinstance(value, Formula):
                return f"${value.latex}$" if latex else escape(value.text)
            return escape(readable(value))

        rows = [self.frame.columns, *self.frame.itertuples(index=False)]
        return [[show(value) for value in row] for row in rows]

    def _right_aligned(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.frame.dtypes]


@dataclass(frozen=True, eq=False)
class Tables:
    """Tables that are saved and shown one after another."""

    parts: tuple[Table, ...]

    def markdown(self) -> str:
        """The pipe tables."""
        return "\n".join(part.markdown() for part in self.parts)

    def latex(self) -> str:
        """The floats."""
        return "\n".join(part.latex() for part in self.parts)

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self.parts))

    def _repr_markdown_(self) -> str:
        return _for_jupyter(self.markdown())


class Finding(str):
    """Sentences computed from the data, which a notebook shows as prose."""

    def _repr_markdown_(self) -> str:
        return _for_jupyter(_markdown_text(self))


def readable(value: object) -> str:
    """A number to three significant digits or in whole, a dash for a missing one, or the text."""
    if value is None or value is pd.NA:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real):
        return " ".join(str(value).split())
    number = float(value)
    if math.isnan(number):
        return "–"
    digits = f"{abs(number):,.0f}" if 100 <= abs(number) < 1e11 else f"{abs(number):.3g}"
    return f"−{digits}" if number < 0 else digits


def _markdown_text(text: str) -> str:
    escaped = re.sub(r"[\\`*|$~]|(?<!\w)_|_(?!\w)|\](?=\()", r"\\\g<0>", text)
    return html.escape(escaped, quote=False)


def _for_jupyter(markdown: str) -> str:
    """JupyterLab typesets what lies between two dollar signs even when they are escaped."""
    return markdown.replace(r"\$", "<span>&#36;</span>")


def _latex_text(text: str) -> str:
    """Characters that pdfLaTeX cannot set by default become their code points."""
    return "".join(
        _LATEX.get(sign) or (sign if _latin(sign) else f"(U+{ord(sign):04X})") for sign in text
    )


def _latin(sign: str) -> bool:
    return sign.isascii() or ("À" <= sign <= "ÿ" and sign not in "ÐÞðþ")
