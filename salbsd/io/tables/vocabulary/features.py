"""The words for models, workers, machines, legs and sides, in the languages of `words`.

They give a column no role, since such a column is only carried through until its feature is switched on.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from salbsd.io.tables.vocabulary.headings import is_carried, readings
from salbsd.io.tables.vocabulary.words import NOTHING, SIDE, TIME, WORKERS, any_of, declared_pattern, fold
from salbsd.model.declaration import Declared
from salbsd.model.fields import ATTRIBUTES
from salbsd.model.value_kinds import Choice

ANY = "any"  # as the most tools: the tools are read, but not limited
FROM_DEMAND = "demand"  # as the mix: that of the table of demand by model
CLOSED = "(closed)"  # in place of a task: the station has no tasks and no worker
MOVED_FROM = "Moved from"  # heads a column that describes one rebalancing, and is not read back

_MODEL = any_of(
    "models?, products?, variants?, styles?, modell?e?, modeller, urun(?:ler)?, produkte?, varianten?, modeles?",
    "produits?, modelos?, productos?, produtos?, 모델, 제품, 차종, 型号, 产品, 机型, 车型",
)
_MIX = any_of("mix, karisim[i]?, mezcla, 믹스, 혼류 비율, 配比")
_FEATURES = {
    "models": f"(?:(?:for|used in|applies to|applicable) )?{_MODEL}(?: name)?",
    "workers": any_of(f"(?:no of, number of, no, parallel, anzahl, nombre d, numero de)? {WORKERS}(?: sayisi)?"),
    "leg": any_of("(?:u )?leg, kol, bacak, schenkel, branche, rama, ramal, ramo, perna, 구간, 支线"),
    "allowed_side": any_of(f"(?:allowed, required, permitted, preferred, izin verilen, erlaubte) {SIDE}"),
    "assigned_side": any_of(f"(?:assigned, worker s?, station, current, atanan, zugewiesene) {SIDE}"),
    **{attribute.column: declared_pattern(attribute) for attribute in ATTRIBUTES.values()},
    "pinned": any_of(
        "(?:is )?(?:pinned, locked, frozen)(?: task)?, (?:do not, don t, may not) move, sabitlen(?:en, mis), kilitli",
        "fixiert, gesperrt, epinglee?, verrouillee?, (?:anclad, bloquead, fixad)[ao], 잠금, 锁定",
    ),
    "move_cost": any_of(
        "(?:move, moving, relocation) costs?, cost (?:to, of, per)(?: a)? mov(?:e, ing), tasima maliyeti",
        "(?:umzugs, verlagerungs)kosten, cout (?:de, du) deplacement, cost[eo] de traslado, custo de mudanca",
        "이동 비용, 移动成本",
    ),
}
MARKED = ("pinned", "move_cost")  # the columns that only `rebalance` reads
PINS = {"yes": any_of("pin(?:ned)?, locked, fixed, frozen, true"), "no": any_of("free, movable, false, n")}
# What heads the numbers of a table by model. Only pieces add up to the demand of a takt time.
PIECES = re.compile(
    any_of(
        "(?:daily, weekly, monthly, annual)? (?:demand, volume, quantity, qty, units, pieces)(?: (?:per )?[a-z]+)?",
        "talep, adet, miktar, bedarf, nachfrage, menge, stuckzahl, demand[ae], quantite, cantidad, quantidade",
        "수요, 수량, 需求量?, 数量, 产量",
    )
)
SHARES = re.compile(
    any_of(
        f"(?:{_MODEL}, demand)? (?:{_MIX}, shares?, ratio), percent(?:age)?, proportion, oran[i]?, pay[i]?, anteil",
        "proporcion, proporcao, 비율, 比例, 占比",
    )
)
MIX = re.compile(any_of(f"(?:{_MODEL})? {_MIX}"))
EVERY_MODEL = re.compile(
    any_of(f"(?:all, both, common, tumu?, hepsi, alle, tous, tod[ao]s, 전체, 공통, 全部, 所有)(?: {_MODEL})?")
)
AROUND_MODEL = re.compile(  # what a heading may say besides the name of its model
    rf"(?:(?:{TIME}|{_MODEL}|smv|sam|t|task|standard|std|processing|for|of|fur|pour|para|de|in|s|sec|min|h|ms) ?)*"
)

LAYOUTS = {
    "straight": any_of("(?:straight, i, duz, gerade, droite?, rect[ao], ret[ao], 직선형?, 直线型?)(?: line)?"),
    "u": any_of(
        "(?:(?:ligne, linea, linha)? (?:en, em) )?u(?: (?:line, shaped?, cell, tipi, hatti?",
        "form, linie, 자, 형, 型, 形))*",
    ),
    "two-sided": any_of(
        "(?:(?:two, 2, double) sided?, (?:cift, iki) tarafli, (?:zwei, beid)seitig, bilaterale?, (?:a )?deux cotes",
        "(?:de )?do[i]?s lados, 양면, 양측, 双边, 双侧)(?: line)?",
    ),
}
SIDES = {
    "L": any_of(
        "(?:l, lh, left(?: hand)?, sol, links?, li, gauche, g, izq(?:uierd[ao])?, esquerd[ao]",
        "좌측?, 왼쪽, 左[侧边]?)(?: side)?",
    ),
    "R": any_of(
        "(?:r, rh, right(?: hand)?, sag, rechts?, re, droite?, d, der(?:ech[ao])?, direit[ao]",
        "우측?, 오른쪽, 右[侧边]?)(?: side)?",
    ),
    "E": any_of(
        "(?:e, either, any, l (?:or )?r, r l, left (?:or )?right, farketmez, herhangi, egal, beliebig, indifferent",
        "cualquiera, qualquer, 무관, 任意, 均可)(?: side)?",
    ),
}
LEGS = {
    "entrance": any_of(
        "(?:entrance, entry, in(?:bound)?, front, forward, f, giris, on, ein(?:gang, lauf), entree, aller, entrada",
        "ida, 입구, 入口)(?: (?:leg, side))?",
    ),
    "exit": any_of(
        "(?:exit, out(?:bound)?, back(?:ward)?, b, return, cikis, arka, aus(?:gang, lauf), sortie, retour, salida",
        "saida, vuelta, volta, 출구, 出口)(?: (?:leg, side))?",
    ),
}


@lru_cache(maxsize=4096)
def feature_of(heading: str) -> str | None:
    """The key of `_FEATURES` that a column with this heading would serve, or None."""
    if is_carried(heading) or not 0 < len(heading) < 50:
        return None
    return next((name for name, pattern in _FEATURES.items() if re.fullmatch(pattern, readings(heading)[0])), None)


def meaning_of(cell: object, meanings: Mapping[str, str]) -> str | None:
    """The key of `LAYOUTS`, `SIDES`, `LEGS` or `PINS` that a cell stands for, or None. No side means either."""
    text = fold(str(cell))
    if meanings is SIDES and text in NOTHING - {"0"}:
        return "E"
    return next((key for key, pattern in meanings.items() if re.fullmatch(pattern, text)), None)


def word_for(declared: Declared, text: str) -> str | None:
    """Find which word of a declared choice a text stands for. Layouts and sides are known in every language."""
    assert isinstance(declared.kind, Choice)
    translated = {"layout": LAYOUTS, "sides": SIDES}.get(declared.name)
    if translated is not None:
        return meaning_of(text, translated)
    return next((word for word, label in declared.kind.labels.items() if fold(text) in (fold(word), fold(label))), None)
