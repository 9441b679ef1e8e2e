"""What people call a row of totals, means or other statistics."""

import re

from emstudio.data.cells import folded

_TOTALS_AND_MEANS = """
total totals subtotal sum sums overall mean means average averages avg σ ∑
summe gesamt insgesamt gesamtsumme gesamtergebnis ergebnis zwischensumme mittelwert durchschnitt
somme totaux moyenne suma totales promedio media totale somma soma média totaal som gemiddelde
summa totalt medel medelvärde gjennomsnitt gennemsnit yhteensä keskiarvo razem ogółem średnia
celkem součet průměr spolu priemer összesen összeg átlag medie ukupno prosjek skupaj toplam ortalama
итого всего сумма среднее разом всього сума середнє общо средно σύνολο άθροισμα μέσος
jumlah rata tổng รวม เฉลี่ย कुल योग औसत المجموع الإجمالي المتوسط مجموع جمع میانگین ממוצע סכום
合計 合计 总计 總計 総計 小計 小计 总和 計 平均 平均值 平均値 均值 합계 총계 소계 평균
"""
_OTHER_STATISTICS = """
median sd std stdev stddev deviation variance var se sem min minimum max maximum count n
standardabweichung varianz anzahl médiane écart mediana desviación varianza 标准差 標準偏差 中央値
"""
_WORDS = {
    "total": frozenset(folded(_TOTALS_AND_MEANS).split()),
    "other": frozenset(folded(_OTHER_STATISTICS).split()),
}
_BETWEEN_WORDS = re.compile(r"[\s:.,()=_-]+")


def names_a_total(cell: str) -> bool:
    """Or a mean, as in "Grand total" and "Mean:"."""
    return _has_word(cell, "total")


def names_a_statistic(cell: str) -> bool:
    return names_a_total(cell) or _has_word(cell, "other")


def _has_word(cell: str, kind: str) -> bool:
    words = _BETWEEN_WORDS.split(folded(cell)) if len(cell) < 40 else []
    return not _WORDS[kind].isdisjoint(words)
