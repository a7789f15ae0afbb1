"""Lists words for summaries, subjects, covariates and times. No list has every language, so none decides alone."""

import re
import unicodedata


def _set(text: str) -> frozenset[str]:
    return frozenset(map(_plain, text.split()))


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def words(name: str) -> list[str]:
    """
    >>> words("ÂgeAnnées_2"), words("bdi.pre")
    (['age', 'annees'], ['bdi', 'pre'])
    """
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+", name.casefold() if name.isascii() else _plain(name))


_SUMMARY = _set(
    "mean means average averages avg median medians total totals subtotal sum sums stdev stddev std sem variance "
    "deviation minimum maximum mittel mittelwert durchschnitt summe gesamt standardabweichung moyenne médiane somme "
    "écart media mediana promedio suma soma somma totale desviación desvio deviazione gemiddelde totaal medelvärde "
    "gennemsnit keskiarvo średnia průměr átlag ortalama toplam среднее сумма итого медиана 平均 平均值 均值 合计 合計 "
    "标准差 標準偏差 평균 합계"
)
_SHORT_SUMMARY = _set("m mw md mdn n sd se s dev cv min max var count range iqr ci q all overall")
_SUBJECT = _set(
    "id usubjid subjid pid subject subj participant patient mouse rat cow pig dog animal plot tag code pp ppn vp vpn "
    "ss proband teilnehmer versuchsperson sujet sujeto soggetto paciente paziente participante proefpersoon nummer "
    "numéro código номер 编号 番号"
)
_COVARIATE = _set(
    "age alter edad età idade leeftijd ålder wiek yaş возраст 年龄 年齢 나이 sex gender female male geschlecht sexe "
    "sexo sesso geslacht пол 性别 性別 bmi iq education height income filter covariate cov"
)
# In the order of time. A visit that has a number comes at 0.
_TIMES = {
    word: rank
    for rank, text in {
        -3: "screening screen scr enrolment enrollment",
        -2: "baseline base bl basal basale basis ausgangswert inclusion initial start begin beginn anfang début inicio "
        "inicial исходно 基线 ベースライン",
        -1: "pre prä pretest pretreatment preop before vor vorher avant antes prima voor до first early",
        1: "mid middle during mitte pendant durante second",
        2: "post posttest posttreatment postop after nach nachher après después depois dopo после third late",
        3: "end ende fin final last exit endpoint eot",
        4: "followup follow fu nachuntersuchung katamnese suivi seguimiento",
    }.items()
    for word in _set(text)
}
_REFERENCE = _set("control placebo sham rest vehicle saline none recovery retention washout")
_HOURS = {
    word: hours
    for hours, text in {
        1 / 3600: "s sec second seconds",
        1 / 60: "min mins minute minutes minuten minuto minutos",
        1: "h hr hrs hour hours stunde stunden heure heures hora horas час",
        24: "d day days tag tage j jour jours día días giorno giorni dag dzień день 天 日",
        168: "w wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane vecka неделя 周 週",
        730.5: "m mo month months monat monate mois mes meses mese mesi maand månad месяц 月 个月",
        8766: "y yr yrs year years jahr jahre an ans année año años anno anni ano jaar år год 年",
    }.items()
    for word in _set(text)
}


_NO_ANSWER = re.compile(
    r"\b(refus|declin|missing|unknown|skipped|not (applic|asked|answer|stated|ascertain|known|record|report|avail|sure)"
    r"|(do ?n.?t|does ?n.?t|do not|does not) (know|apply)|(can.?t|cannot) (say|choose)|inapplic|prefer not|rather not"
    r"|no (answer|response|opinion|data)|non.?response|invalid (answer|response)|(n/a|na|dk|iap|null|k\. ?a)\b"
    r"|keine (angabe|antwort)|weiss nicht|verweigert|fehlend|unbekannt|nicht zutreffend|ne sai[st] pas"
    r"|non concerne|manquant|inconnu|no (sabe|contesta|aplica)|desconocido|nao (sabe|se aplica)|non (so|risponde)\b"
    r"|sans (objet|reponse)|weet niet|niet van toepassing|onbekend)"
)
_OCCASIONS = _set("time timepoint point visit session zeit temps tiempo")
_BEINGS = _set(
    "subject subj participant patient person mouse rat cow pig dog animal monkey bird fish plant donor volunteer "
    "child student proband teilnehmer vp maus ratte tier sujet souris sujeto soggetto paciente participante"
)


def says_no_answer(label: str) -> bool:
    return _NO_ANSWER.search(_plain(label)) is not None


def names_one_subject(name: str) -> bool:
    """As Mouse 3 and subject_B do."""
    return bool(found := words(name)) and found[0] in _BEINGS and all(len(word) == 1 for word in found[1:])


def names_time(name: str) -> bool:
    """As Day, Time (h), Week 4 and pre do. A single letter could be anything."""
    found = [word for word in words(name) if len(word) > 1]
    return bool(found) and all(word in _HOURS or word in _TIMES or word in _OCCASIONS for word in found)


def names_summary(label: str) -> bool:
    return not _SUMMARY.isdisjoint(words(label))


def may_be_summary(label: str) -> bool:
    """Max is also a name, and SD a state."""
    found = words(label)
    is_short = bool(found) and _SHORT_SUMMARY.issuperset(found) and not any(map(str.isdigit, label))
    return is_short or not _SUMMARY.isdisjoint(found)


def names_subject(name: str) -> bool:
    return not _SUBJECT.isdisjoint(words(name))


def names_covariate(name: str) -> bool:
    return not _COVARIATE.isdisjoint(words(name))


def names_occasion(name: str) -> bool:
    return any(word in _TIMES or word in _REFERENCE for word in words(name))


def time_rank(label: str) -> int | None:
    return next((_TIMES[word] for word in words(label) if word in _TIMES), None)


def hours_in(label: str) -> float | None:
    """The length of the unit of time that a label names."""
    return next((_HOURS[word] for word in words(label) if word in _HOURS), None)
