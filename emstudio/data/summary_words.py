"""What people call a row of totals, means or other statistics."""

import re

from emstudio.data.cells import folded

TOTAL, MEAN, OTHER = "total", "mean", "other"
_WORDS = {
    TOTAL: """total totals subtotal sum sums σ ∑ summe gesamt insgesamt gesamtsumme gesamtergebnis
    ergebnis zwischensumme somme totaux suma totales totale somma soma totaal som summa totalt
    yhteensä razem ogółem celkem součet spolu összesen összeg ukupno skupaj toplam итого всего сумма
    разом всього сума общо σύνολο άθροισμα jumlah tổng รวม कुल योग المجموع الإجمالي مجموع جمع סכום
    合計 合计 总计 總計 総計 小計 小计 总和 計 합계 총계 소계 overall""",
    MEAN: """mean means average averages avg mittelwert durchschnitt moyenne promedio media média
    gemiddelde medel medelvärde gjennomsnitt gennemsnit keskiarvo średnia průměr priemer átlag medie
    prosjek ortalama среднее середнє средно μέσος rata เฉลี่ย औसत المتوسط میانگین ממוצע 平均 平均值
    平均値 均值 평균""",
    OTHER: """median range mode iqr sd std stdev stddev deviation variance var se sem min
    minimum max maximum count n possible standardabweichung varianz anzahl médiane écart mediana
    desviación varianza 标准差 標準偏差 中央値""",
}
_KIND_OF = {word: kind for kind, words in _WORDS.items() for word in folded(words).split()}
_ALSO_NAMES = frozenset(
    {
        "media",
        "média",
        "medel",
        "rata",
        "som",
        "soma",
        "suma",
        "ergebnis",
        "max",
        "min",
        "n",
        "se",
        "sem",
        "range",
        "mode",
    }
)
"""These are also a sector, a size, a person and the like."""


def statistic_named(cell: str) -> str:
    """Return TOTAL, MEAN or OTHER for a cell such as "Grand total" or "Mean:", or else nothing."""
    kinds = {_KIND_OF.get(word) for word in _words_of(cell)}
    return next((kind for kind in _WORDS if kind in kinds), "")


def names_nothing_else(cell: str) -> bool:
    """Tell whether it is only such a word, as "Total Recall" and "Media" are not."""
    words = set(_words_of(cell)) - {"grand", "sub", "standard", "st", "dev", "error", "points"}
    return words <= _KIND_OF.keys() - _ALSO_NAMES


def _words_of(cell: str) -> list[str]:
    return [*filter(None, re.split(r"[\s:.,()=_-]+", folded(cell)))] if len(cell) < 40 else []
