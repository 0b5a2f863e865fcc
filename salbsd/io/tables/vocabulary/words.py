"""The words of headings and labels in English, Turkish, German, French, Spanish, Portuguese, Korean and Chinese.

Each is a pattern for text that `fold` has put in lower case and stripped of accents and punctuation.
"""

import re
import unicodedata
from functools import lru_cache

from salbsd.model import fields
from salbsd.model.declaration import Declared


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Put a text in lower case, without accents and punctuation: "gorev suresi" for "Görev_Süresi:"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).replace("#", " no ").replace("°", "o")
    letters = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i")
    bare = unicodedata.normalize("NFC", "".join(char for char in letters if not unicodedata.combining(char)))
    return " ".join(re.findall(r"[^\W_]+", bare))


def any_of(*lines: str) -> str:
    """Join patterns, which commas part, into one that matches any of them. Each space in them may be left out."""
    return f"(?:{'|'.join(lines).replace(', ', '|').replace(' ', ' ?')})"


_OF = any_of("of, de la, de l, del, de, da, do, der, d")
_TASK = any_of(
    "tasks?, operations?, op, (?:work )?elements?, activity, activities, job, step, process, node",
    "gorev(?:ler)?, is (?:elemani, ogesi, adimi), is, islem, operasyon, faaliyet, aktivite",
    "aufgaben?, vorgangs?, arbeits(?:gang, vorgang, schritt, element), tatigkeit, aktivitat",
    "taches?, activites?, tareas?, operacion, actividad, elemento, tarefas?, operacao, atividade",
    "(?:요소 )?작업, 공정, 활동, 任务, 任務, 工序, 作业(?:元素, 要素)?, 作業, 活动, 工作",
)
_NUMBER = any_of(
    "id, no, nr, num, number, code, nummer, numero, numarasi, codigo, kodu?, (?:s, sl, sr, serial, sira) no",
    "번호, 코드, 编号, 編號, 序号, 代号, 号",
)
TIME = any_of(
    "times?, durations?, sure(?:si)?, zaman[i]?, zeit, dauer, temps, duree, tiempos?, duracion, tempos?, duracao",
    "시간, 时间, 時間, 工时",
)
_STANDARD = any_of(
    "standard, std, processing, work, standart, bearbeitungs, vorgabe, ausfuhrungs, operatoire, estandar, padrao",
    "소요, 표준, 标准, 持续",
)
_STATION = any_of(
    "(?:work )?station, ws, (?:is )?istasyonu?, arbeits(?:station, platz), poste(?: de travail)?",
    "estacion(?: de trabajo)?, puesto, estacao(?: de trabalho)?, posto(?: de trabalho)?",
    "작업장, 스테이션, 工位, 工作站",
)
TOOL = any_of("tools?, tooling, takim, alet, werkzeug, outil(?:lage)?, herramienta, ferramenta, 공구, 工具")
WORKERS = any_of(
    "workers, operators, manpower, manning, headcount, isci(?:ler)?, calisan(?:lar)?, werker, mitarbeiter, operateurs",
    "ouvriers, operarios, trabajadores, operadores, trabalhadores, 작업자 수, 인원(?: 수)?, 人数, 工人数",
)
_MOST = any_of("max, maximum, most, en fazla, maks, maximale?, maximo, 최대, 最多, 最大")
_SETUP = any_of(
    "set ups?, change overs?, hazirlik, rust(?:en)?, reglages?, preparacion, preparacao, 준비, 셋업, 准备, 换型, 切换"
)
_FORWARD = any_of("forwards?, fwd, ileri, vorwarts, avant, adelante, frente, 정방향, 正向, 前向")
_BACKWARD = any_of("backwards?, bwd, geri, ruckwarts, arriere, atras, tras, 역방향, 反向, 后向")
_FROM = any_of("from, before, source, von, de, desde, origen, origem, nereden, once, 부터, 从")
_TO = any_of("to, after, target, nach, bis, zu, a, vers, hasta, para, destino, nereye, sonra, 까지, 到, 至")
_CYCLE = any_of(
    "(?:target )?(?:cycle, takt)(?: time)?, (?:cevrim, takt) (?:suresi, zamani), (?:takt, zyklus)zeit",
    "temps de cycle, (?:tiempo, tempo) de ciclo, (?:사이클, 택트) 타임, 주기 시간, (?:生产)?节拍(?:时间)?, 周期时间",
)

# What a column holds, by its whole heading. The first match counts.
HEADINGS = {
    "id": f"{_NUMBER}|{_TASK} ?{_NUMBER}|{_NUMBER} ?(?:{_OF} )?{_TASK}",
    "task": _TASK,
    "time": any_of(
        f"(?:{_STANDARD} )?(?:{_TASK} )?{TIME}(?: required)?, {TIME} (?:{_OF} )?(?:{_TASK}, {_STANDARD})",
        "smv, sam, standard (?:allowed )?minutes?(?: value)?, seconds, minutes, secs?, t",
    ),
    "cycle": _CYCLE,
    "successor": "precedes|precede a|next",
    "predecessor": "follows|requires|previous",
    "fixed": any_of(f"(?:fixed, sabit, feste, 고정, 固定) {_STATION}, {_STATION} (?:fixe, fij[ao], fix[ao]), fixed"),
    "allowed": any_of(
        f"(?:allowed, permitted, eligible, izin verilen, erlaubte, zulassige, 허용, 允许) {_STATION}(?:s, en, lar)?",
        "postes autorises, (?:estaciones, estacoes) permitidas",
    ),
    "together": any_of(
        f"(?:same, ayni, gleiche, meme, misma, mesma, 동일, 同一) {_STATION}(?: (?:group, as))?",
        "(?:keep )?together(?: (?:group, with))?, must be with",
    ),
    "apart": any_of(
        f"(?:keep )?apart(?: (?:group, from))?, (?:different, separate, ayri, farkli, 不同) {_STATION}s?",
        "incompatible(?: with)?, not with, getrennt, separe(?:es)?, separad[ao]s?, 분리",
    ),
    "station": any_of(
        f"(?:current, assigned, mevcut, aktuelle, 현재, 当前)? {_STATION}(?: (?:{_NUMBER}, today, actual))?"
    ),
    "order": any_of(
        "order(?: in station)?, seq(?:uence)?, sira(?:si)?, reihenfolge, ordre, orden, ordem, 순서, 顺序",
    ),
    "tool": f"{TOOL}(?: ?(?:{_NUMBER}|name|used|required))?",
    "attribute": any_of(
        "fixture, jig, colou?r, side, fikstur, renk, vorrichtung, farbe, seite, couleur, cote, cor, lado"
    ),
    "position": any_of("position, pos, location, konum, pozisyon, posicion, posicao, 위치, 位置"),
    "x": any_of("x(?: (?:position, pos, coordinate))?, (?:position, pos) x"),
    "y": any_of("y(?: (?:position, pos, coordinate))?, (?:position, pos) y"),
    "from": f"{_FROM}(?: (?:{_TASK}|{TOOL}))?",
    "to": f"{_TO}(?: (?:{_TASK}|{TOOL}))?",
    "forward": f"{_FORWARD}(?: ?{_SETUP})?(?: ?{TIME})?|{_SETUP} ?(?:{TIME} )?{_FORWARD}",
    "backward": f"{_BACKWARD}(?: ?{_SETUP})?(?: ?{TIME})?|{_SETUP} ?(?:{TIME} )?{_BACKWARD}",
    "setup": f"(?:{_SETUP}|(?:tool )?change)(?: ?{TIME}| after)?|{TIME} {_OF} {_SETUP}",
}
# Failing that, by a part of its heading.
HEADING_PARTS = {
    "predecessor": any_of(
        r"prede?cess?[eo], \bpreds?\b, \bprec\b, preceed, preced, depends, dependenc, prerequi",
        f"must follow, comes after, (?:previous, prior) {_TASK}",
        "oncul, oncel, onceki, vorgang(?:er), anterior, anterieur, antece, prealable",
        "선행, 紧前, 緊前, 前置, 先行, 前序",
    ),
    "successor": any_of(
        r"succ?ess?(?:or, eur), \bsuccs?\b, follower, followed by, following, \bnext (?:task, op), ardil, sonraki",
        "nachfolger, suivant, siguiente, seguinte, 후행, 후속, 紧后, 緊後, 后续, 后置",
    ),
    "description": any_of(
        r"descri, \bname\b, \bnotes?\b, comment, remark, aciklama, tanim, \badi\b, beschreibung, bezeichnung, libelle",
        r"designation, \bnom(?:bre, e)?\b, 설명, 작업명, 내용, 描述, 名称, 内容",
    ),
    "timelike": rf"^(?!.*(?:start|end\b|finish|idle|total|cumul|slack|avail|change|{_SETUP})).*"
    rf"(?:\b|(?=[^a-z]|zeit|dauer))(?:{TIME}|smv|sam)\b",
}
MACHINE = any_of("machines?, m c, equipment, makin[ae], maschinen?, maquinas?, 기계, 설비, 机器, 设备, 機器")
_KIND = any_of("types?, name, used, required, no, id, code, tipi, turu, typ, 종류, 类型")
SIDE = any_of("sides?, direction, l r(?: e)?, taraf[i]?, yon[u]?, seite, cote, lado, 방향, 측면, 方位, 方向, 侧, 边")
# The words that the declaration of a setting or an attribute may name in its headings.
_SHARED = {
    "KIND": _KIND,
    "MACHINE": MACHINE,
    "MOST": _MOST,
    "SIDE": SIDE,
    "STATION": _STATION,
    "TIME": TIME,
    "TOOL": TOOL,
    "WORKERS": WORKERS,
}


def declared_pattern(declared: Declared) -> str:
    """Return the pattern of a declared setting's labels, or of a declared attribute's headings."""
    return any_of(declared.headings.format(**_SHARED))


# The labels of single values around the table.
SETTINGS = {
    "cycle_time": _CYCLE,
    "demand": any_of(
        "(?:daily )?demand(?: per (?:day, shift))?, talep, bedarf, nachfrage, demande, demanda, 수요, 需求量?"
    ),
    "available_time": any_of(
        "available (?:working )?time(?: per (?:day, shift))?, kullanilabilir sure, verfugbare zeit, temps disponible",
        "tiempo disponible, tempo disponivel, 가용 시간, 可用时间",
    ),
    "efficiency": any_of("efficiency, oee, verimlilik, effizienz, efficacite, eficiencia, 효율, 效率"),
    "tool_change_time": any_of(
        f"{TOOL} (?:change(?:over)?, degisim, degistirme, wechsel, 교체, 更换)(?: {TIME})?, change(?:over)? time"
    ),
    "walking_speed": any_of(
        "walk(?:ing)? speed, yurume hizi, gehgeschwindigkeit, vitesse de marche, velocidade? de marcha",
        "보행 속도, 步行速度",
    ),
    "pitch": "pitch",
    **{name: declared_pattern(setting) for name, setting in fields.SETTINGS.items()},
    "standard_times": any_of("(?:compute, use) standard times"),
    "machine_times": any_of("(?:count, use) machine times"),
    "variances": any_of("(?:read, use) variances"),
    "cv": any_of("coefficient of variation, cv"),
    "on_time": any_of("on time(?: (?:chance, probability))?, chance to finish(?: in time)?"),
    "omitted": "setups left out",
}
SWITCHES = ("standard_times", "machine_times", "variances")  # the settings that take yes or no
TOTAL = re.compile(
    any_of("(?:grand, sub, genel, ara)? (?:totals?, totale, sum, summe, gesamt, toplam, somme, suma, soma)")
    + any_of(f"(?: (?:{TIME}, {_TASK}, of, work, content, smv, sam, general, geral))*")
    + f"|{TIME} total|합계|총계|계|合计|总计|合計|總計"
)
ABOUT_TOTAL = re.compile(
    r"\b(?:(?:sub)?tota(?:l|ls|le|les|ux)|tot|ttl|sum|summa|suma|soma|somm[ae]|totaal|toplami?|overall|work content)\b"
    r"|gesamt|summe\b|\b(?:razem|celkem|jumlah|tong|итого|всего|σ)\b|합계|총|소계|[合总總小共][计計]|[总總](?:工?[时時]|和)"
)
# What a cell of a matrix of arcs may hold, besides the words for nothing.
MARKS = (
    dict.fromkeys(("1", "x", "×", "*", "✓", "✔", "√", "•", "●", "y", "yes", "ja", "oui", "si", "sí", "sim", "evet"), 1)
    | dict.fromkeys(("true", "wahr", "vrai", "verdadero", "verdadeiro", "doğru"), 1)
    | dict.fromkeys(("false", "falsch", "faux", "falso", "yanliş", "yanlış", "n", "nein", "non", "não", "hayır"), 0)
    | {"-1": -1}
)
STATISTIC = re.compile(
    any_of(
        "average, mean, max(?:imum)?, min(?:imum)?, number of, no of, theoretical, idle time, balance (?:delay, loss)"
    )
    + r"\b"
)
MILESTONES = frozenset({"start", "begin", "end", "finish"})  # as a predecessor or a successor, they are no task
NOTHING = frozenset(
    {"", "0", "na", "n a", "none", "nil", "null", "nan", "no", "yok", "kein", "keine", "keiner", "aucun", "aucune"}
    | {"neant", "ninguno", "ninguna", "nenhum", "nenhuma", "없음", "无", "無", "ø"}
)
CONJUNCTIONS = frozenset({"and", "ve", "und", "et", "y", "e", "및"})
ABOUT_SETUPS = re.compile(rf"\b(?:{_SETUP}|{_FORWARD}\b|{_BACKWARD}\b)")
ABOUT_ARCS = re.compile(
    rf"\b(?:arcs|edges|links|relations|adjacen|vorrang|depend|success?or)|{HEADING_PARTS['predecessor']}"
)
ABOUT_FORWARD = re.compile(rf"\b{_FORWARD}(?![a-z])")
ABOUT_BACKWARD = re.compile(rf"\b{_BACKWARD}(?![a-z])")
ABOUT_TOOLS = re.compile(rf"\b{TOOL}")
ABOUT_SETTINGS = re.compile(any_of("settings?, param[a-z]*, ayarlar, einstellungen, ajustes, 설정, 设置, 参数"))


def yes_or_no(text: str) -> bool | None:
    """Read a word for yes or no, or return None for any other text."""
    word = text.strip().casefold()
    if word == "on" or MARKS.get(word) == 1:
        return True
    return False if word == "off" or MARKS.get(word) == 0 or word in NOTHING - {""} else None
