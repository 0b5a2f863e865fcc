"""Which carried column says what the tasks are, so that charts and reports can label them."""

import re
from collections.abc import Mapping, Sequence

from salbsd.io.tables.vocabulary.headings import readings, role_of
from salbsd.io.tables.vocabulary.words import TOOL, any_of

_DESCRIBES = re.compile(
    any_of("desc, aciklama, tanim, beschreibung, bezeichnung, libelle, designation, 설명, 내용, 描述, 内容")
)
_NAMES = re.compile(any_of(r"name, \bnom(?:bre, e)?\b, \badi\b, \btitle\b, 작업명, 공정명, 名称"))
_CONTENT = re.compile(any_of(r"content, instruction, inhalt, contenu, contenido, conteudo, icerigi, \bdetails?\b"))
_WORK = re.compile(rf"\b{any_of('work(?! station), task, operation, element, activity, job, step, process')}s?\b")
# Whoever and whatever else a table of tasks may name or describe.
_PEOPLE_AND_PLACES = re.compile(
    any_of(
        r"operator, worker, employee, person, staff, assembler, owner, author, observer, analyst, supervisor, \bby\b",
        r"responsible, assigned, \bteam\b, shift, department, supplier, customer, station, \b(?:line, zone, area)\b",
        f"machine, equipment, fixture, {TOOL}, model, product, variant, skill, file, image, (?:first, last, sur) name",
        "isci, calisan, istasyon, makin[ae], werker, mitarbeiter, bediener, maschine, operateur, ouvrier, poste",
        "operario, operador, trabajador, estacion, estacao, maquina",
        "작업자, 담당, 설비, 工人, 员工, 操作员, 工位, 设备",
    )
)


def description_among(columns: Mapping[str, Sequence[str]]) -> str | None:
    """Return the heading of the column that describes the tasks best, or None. Of equals, the first is taken."""
    ranks = {heading: _rank(heading, cells) for heading, cells in columns.items()}
    ranked = {heading: rank for heading, rank in ranks.items() if rank is not None}
    return min(ranked, key=ranked.__getitem__, default=None)


def _rank(heading: str, cells: Sequence[str]) -> int | None:
    """Rank a column as the tasks' description, from 0 for the best. None means that it is no description."""
    text = readings(heading)[0]
    if _PEOPLE_AND_PLACES.search(text) and not _WORK.search(text):
        return None
    # Tools and other attributes repeat; descriptions hardly do.
    is_varied = 2 * len(set(cells)) > len(cells)
    has_phrases = 2 * sum(" " in cell for cell in cells) > len(cells)
    has_words = 2 * sum(bool(re.search(r"[^\W\d]{2}", cell)) for cell in cells) > sum(map(bool, cells))

    says_so = _DESCRIBES.search(text) or _NAMES.search(text)
    if says_so and (says_so.start() == 0 or (is_varied and _is_about_tasks(text, says_so))):
        return 0
    if not is_varied:
        return None
    if has_words and (_CONTENT.search(text) or (role_of(heading) == "task" and has_phrases)):
        return 1
    if says_so:  # such as Part name
        return 2
    return 3 if has_phrases else None


def _is_about_tasks(text: str, word: re.Match[str]) -> bool:
    """Whether what stands before Name or Description in a heading is a word for a task."""
    before = text[: word.start()].strip()
    return role_of(before) == "task" or bool(_WORK.search(before))
