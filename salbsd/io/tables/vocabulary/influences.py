"""The headings of columns that bear on a task's work: kinds of time, and whatever else may change a balance.

Like those of `words`, the patterns are for text that `fold` has put in lower case.
"""

import re
from functools import lru_cache

from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.headings import bracketed, is_carried, readings, role_of, setting_of, without_unit
from salbsd.io.tables.vocabulary.words import TIME, any_of, fold
from salbsd.model.units import TIME_UNITS


def _words(*lines: str) -> re.Pattern[str]:
    """Compile a pattern that finds any of these as whole words. Korean and Chinese need no spaces around them."""
    return re.compile(f"(?<![a-z]){any_of(*lines)}(?![a-z])")


_MACHINE = any_of(
    "machines?, machining, m c, mc, auto(?:matic)?, unattended, equipment, robot, makin[ae], maschinen?, maquinas?",
    "기계, 설비, 자동, 机器, 设备, 機器, 自动",
)
_UNATTENDED = f"(?:{_MACHINE}|{any_of('cur(?:e, ing), dry(?:ing)?, cool(?:ing)?, oven, dwell')})"
_MACHINE_ALONE = re.compile(_MACHINE)

# What a column says that may change the balance, by a part of its heading. The first match counts.
_INFLUENCES = {
    "variation": _words(
        "variances?, ^(?:time )?(?:var, range)$, variation, variability, deviations?, (?:st, std) dev, sd, sigma, σ2?",
        "cv, spread, optimistic, pessimistic, varyans, sapma(?:si)?, varianz, (?:standard)?abweichung, streuung",
        "ecart type, varianza, variancia, desviacion, desvio, 분산, 편차, 方差, 标准差",
    ),
    "machine count": _words(
        f"(?:number of, no of, no, anzahl, nombre de, numero de) machines, {_MACHINE} (?:count, qty, sayisi, anzahl)",
        "anzahl maschinen, numero de maquinas, (?:기계, 설비) 대?수, (?:机器, 设备)数",
    ),
    "machine time": _words(
        f"{_UNATTENDED} (?:(?:run, running, cycle, process, processing, lauf) )?(?:{TIME}, cycle, ct), mct",
        f"{TIME} (?:(?:of, de, da, on) )?(?:la )?{_MACHINE}",
    ),
    "rating": _words(
        "ratings?, performance, pace, leistungsgrad, tempo (?:takdiri, faktoru), performans, allure, valoracion",
        "calificacion, ritmo, 레이팅, 평정, 评比, 评定",
    ),
    "allowance": _words(
        "allowances?, allow, pf ?(?:and )?d, toleransi?, verteilzeit(?:zuschlag)?, zuschlag, majorations?",
        "suplementos?, tolerancias?, 여유율?, 宽放率?, 寬放率?",
    ),
    "frequency": _words(
        "frequency, freq, occurrences?, repetitions?, repeats?, quantity, qty, take rate, batch(?: size)?, lot size",
        "times per [a-z]+, frekans, siklik, haufigkeit, frequence, frecuencia, frequencia, 빈도, 频率, 频次",
    ),
    "ergonomics": _words(
        "ergo[a-z]*, reba, rula, ocra, eaws, owas, niosh, strain, fatigue, posture, effort, risk, energy",
        "(?:part, lifted) weight, weight lifted, kg, lbs?, physical (?:load, demand), belastung, penibilite",
        "중량, 피로도, 重量, 疲劳",
    ),
    "area": _words(
        "area, space, footprint, alani?, flache, platzbedarf, surface, encombrement, superficie, espacio, 면적, 面积"
    ),
    "skill": _words(
        "skills?, qualifications?, competenc(?:e, y, es, ies, ia), certification, certified, beceri, yetkinlik",
        "qualifikation, habilidade?, cualificacion, qualificacao, 숙련도?, 技能",
    ),
    "losses": _words(
        "up time, down time, availability, oee, efficiency, mtbf, mttr, yield, scrap, rework, (?:defect, reject)s?",
        "verfugbarkeit, ausschuss, nacharbeit, disponibilite, rebut, disponibilidade?, 가동률, 불량률, 良率, 不良率",
    ),
    "crew": _words("crew, team size, people, persons, (?:workers, operators) (?:needed, required)"),
    "zone": _words("zones?, zoning, zona, bolge, 구역, 区域"),
}
# How a column of variation measures it, from the one that is read first. Others, such as a range, are not read.
SPREADS = {
    "variance": _words("variances?, var, σ2, sigma (?:2, squared), varyans, varianz, varianza, variancia, 분산, 方差"),
    "deviation": _words(
        "deviations?, (?:st, std) dev, sd, sigma, σ, sapma(?:si)?, standardabweichung, ecart type, desviacion, desvio",
        "편차, 标准差",
    ),
    "coefficient": _words("cv, coefficient (?:of, de) variation, variation coefficient"),
}
_TIMED_INFLUENCES = ("variation", "machine time", "allowance", "losses")  # those that may have a unit of time

# What kind of time a column holds, by a part of its heading. The first match counts.
_TIME_KINDS = {
    "schedule": _words(  # what follows from a balance, and is no task's own time
        "start(?:s, ed)?, begin, end, finish, idle, cumul[a-z]*, slack, float, earliest, latest, [el][sf], load",
        "available, takt, target, station time, positional, rpw, change(?: over)?, set ups?, stamp, lead time",
    ),
    "statistic": _words("min(?:imum)?, max(?:imum)?, lowest, highest, shortest, longest, count, n"),
    "total": _words("totals?, sum, summe, gesamt(?:zeit)?, toplam, somme, suma, soma, 합계, 合计, 总计"),
    "standard": _words(
        "standard, std, smv, sam, allowed, standart, vorgabe(?:zeit)?, estandar, padrao, 표준, 标准, 標準"
    ),
    "basic": _words("basic, normal(?:ized, ised, zeit)?, rated, grundzeit, temel, de base, basico, 정미, 正常"),
    "mean": _words(
        "mean, average, avg, median, ortalama, mittel(?:wert)?, durchschnitt, moyenne?, promedio, media, 평균, 平均"
    ),
    "timing": _words(
        "obs, observ[a-z]*, timings?, trials?, readings?, cycles?, samples?, runs?, laps?, measure[a-z]*, gozlem",
        "olcum, messung, mesure, releve, medicion, medicao, toma, 관측, 측정, 观测, 测量",
    ),
    "value": _words(  # a share of the task's time, by whether it adds value
        "(?:non )?value add(?:ed, ing)?, n{0,2}va, waste, muda, incidental, wertschopf[a-z]*, verschwendung",
        "valeur ajoutee, valor (?:agregado, anadido), katma deger(?:li, siz)?, israf, 부가가치, 낭비, 增值, 浪费",
    ),
    "part": _words(  # one kind of the worker's work
        "manual, manuell?e?, hand(?:ling)?, walk(?:ing)?, wait(?:ing)?, travel, loading, unload(?:ing)?, handzeit",
        "wegzeit, wartezeit, yurume, bekleme, marche, attente, espera, 수작업, 보행, 대기, 手工, 步行, 等待",
    ),
}
_UNITS = {fold(word): unit for word, unit in TIME_UNITS.items() if unit != "d"}
_AMBIGUOUS_UNITS = {"std", "sa", "mn", "dk", "second", "segundo"}  # outside brackets, these are mostly other words


def stated_time_unit(heading: str) -> str | None:
    """Return the unit of time that a heading states beyond doubt, as in "Work (s)", "Work in s" or "work_sec".

    The S of "Model S" is no unit, so a bare letter must be in lower case.
    """
    inside = fold(bracketed(heading)).split()
    if inside and inside[0] in _UNITS:
        return _UNITS[inside[0]]
    words = fold(heading).split()
    if len(words) < 2 or words[-1] in _AMBIGUOUS_UNITS:
        return None
    if len(words[-1]) == 1 and heading.rstrip()[-1].isupper() and not heading.isupper():
        return None
    return _UNITS.get(words[-1])


@lru_cache(maxsize=4096)
def influence_of(heading: str) -> str | None:
    """Return the key of `_INFLUENCES` for a column with this heading, or None."""
    if is_carried(heading):
        return None
    whole, *shorter = readings(heading)
    kinds = [kind for kind, pattern in _INFLUENCES.items() if pattern.search(whole)]
    if fold(bracketed(heading)) in ("kg", "lb", "lbs"):  # a bare Weight may be a priority rule's
        kinds.append("ergonomics")
    if stated_time_unit(heading):
        if _MACHINE_ALONE.fullmatch((shorter or [whole])[0]):
            return "machine time"
        kinds = [kind for kind in kinds if kind in _TIMED_INFLUENCES]  # Performance (s) may be a model's time
    return kinds[0] if kinds else None


@lru_cache(maxsize=4096)
def time_kind_of(heading: str) -> str | None:
    """Return the key of `_TIME_KINDS` for a column of times with this heading, or None."""
    without_its_unit = readings(heading)[-1]
    return next((kind for kind, pattern in _TIME_KINDS.items() if pattern.search(without_its_unit)), None)


def spread_of(heading: str) -> str | None:
    """Return the key of `SPREADS` for a column with this heading, or None. A deviation in per cent is a coefficient."""
    kind = next((kind for kind, pattern in SPREADS.items() if pattern.search(readings(heading)[0])), None)
    is_relative = "%" in heading or "relative" in fold(heading)
    return "coefficient" if kind == "deviation" and is_relative else kind


def squared_unit_of(heading: str) -> str | None:
    """Return the unit of time of a heading such as "Variance (min²)" or "Variance (s^2)"."""
    return stated_time_unit(re.sub(r"\s*(?:²|\^?2|squared)(?=\s*[)\]]?\s*$)", "", heading))


def may_count_machines(heading: str) -> bool:
    """Whether a heading says just Machines, so that its column may hold tools or counts."""
    return not is_carried(heading) and bool(_MACHINE_ALONE.fullmatch(readings(heading)[0]))


def resource_heading(name: str) -> str:
    """Return the heading under which a resource is written: its name, unless a reader would take that for more."""
    is_plain = influence_of(name) in (None, "area", "ergonomics") and name == name.strip()
    if is_plain and not (role_of(name) or feature_of(name) or setting_of(name) or stated_time_unit(name)):
        return name
    return f"Resource ({name})"


def series_of(heading: str) -> str | None:
    """Return what stands around the number of a numbered heading: "obs" for "Obs 3 (s)", and "" for "3"."""
    text = fold(without_unit(heading))
    rest, count = re.subn(r"\d+(?:st|nd|rd|th)?", " ", text)
    return " ".join(rest.split()) if count == 1 else None


def is_series_of_timings(stem: str) -> bool:
    """Whether columns that are numbered after this word hold repeated timings, and not models or stations."""
    return time_kind_of(stem) == "timing"
