"""Each kind of cell, in many spellings, with its right reading."""

import datetime

import pytest

from conpvrp.formats.sheets.customer_columns import customer_sheet
from conpvrp.formats.sheets.meanings import hours, points
from conpvrp.formats.sheets.meanings.amounts import DurationReader
from conpvrp.formats.sheets.meanings.frequencies import FrequencyReader, unit_in
from conpvrp.formats.sheets.meanings.weekdays import weekdays
from conpvrp.formats.sheets.questions import Question
from conpvrp.formats.typed_cells import NumberReader
from conpvrp.problem.frequencies import Frequency, Weeks, weekdays_text


def spelt(table):
    return [(text.strip(), meaning) for meaning, texts in table.items() for text in texts.split("|")]


FREQUENCIES = {
    Frequency(
        None
    ): "daily|every day|Diario|täglich|tous les jours|todos los días|each working day|quotidien",
    Frequency(1): "weekly|once a week|1 time per week|1x/wk|1PWK|1 pw|every 7 days|4 a month|Semanal"
    "|cada 8 días|wöchentlich"
    "|hebdomadaire|1 fois par semaine|toda semana|1 week|einmal pro Woche|every week|1/week|4x"
    " per month|Wkly",
    Frequency(2): "8 a month|2x/wk|twice weekly|2 veces por semana|dos veces a la semana|2x pro Woche|2PW"
    "|zweimal wöchentlich|2 fois/semaine|duas vezes por semana|2 days a week|bihebdomadaire|2x weekly|2x week"
    "|2 visits per week|semi-weekly|2/wk|2x/sem|2-mal pro Woche|weekly x2|2x die Woche|2 x semana",
    Frequency(6): "6 times a week|six days a week",
    Frequency(
        1, 2
    ): "EOW|fortnightly|every 14 days|every other week|every second week|twice a month|Quincenal"
    "|cada 15 días|14-tägig|alle 2 Wochen|alle zwei Wochen|jede zweite Woche|tous les 15 jours"
    "|quinzenal|E2W|Q2W"
    "|toutes les 2 semaines|a cada duas semanas|2 veces al mes|14 days|once every two weeks|0.5 per week"
    "|2-wöchentlich|alternate weeks|once a fortnight|2 fois par mois|une semaine sur deux|every 2nd week",
    Frequency(1, 3): "every 3 weeks|every 21 days|cada tres semanas|alle 3 Wochen|every third week",
    Frequency(
        1, 4
    ): "monthly|every 4 weeks|every 30 days|Mensual|mensal|mensuel|monatlich|1x im Monat|1 vez al mes",
    Frequency(3, 4): "3 times a month|3 veces por mes",
    Frequency(3, 2): "6 a month|3 visits every 2 weeks",
    Frequency(1, 8): "every two months|bimestral|every other month",
    Frequency(1, 12): "quarterly|every 90 days",
    Frequency(
        None, 1, ((0, 2, 4),)
    ): "MWF|M/W/F|Mon-Wed-Fri|3x/week (Mon, Wed, Fri)|lunes, miércoles y viernes",
    Frequency(None, 1, ((0, 1, 2, 3, 4),)): "weekdays|Mon to Fri|M-F|de lunes a viernes",
    Frequency(None, 2, ((1,),)): "every other Tuesday|fortnightly on Tue|quincenal, martes",
}


@pytest.mark.parametrize(("cell", "meaning"), spelt(FREQUENCIES))
def test_frequencies(cell, meaning):
    assert FrequencyReader().read(cell) == meaning


@pytest.mark.parametrize("cell", ["2", "2 weeks", "4 weekly", "M", "W", "bisemanal", "7 days", "MTH"])
def test_frequencies_with_two_readings(cell):
    with pytest.raises(Question):
        FrequencyReader().read(cell)


@pytest.mark.parametrize(
    "cell",
    ["A", "F2", "every 10 days", "every other day", "0 a week", "first Monday", "every 2nd Tuesday",
     "on call",
     "2-3 times a week", "triweekly", "QUI", "twice a day", "weekly in summer", "every 15.5 days"],
)  # fmt: skip
def test_frequencies_that_are_refused(cell):
    with pytest.raises(ValueError, match=cell):
        FrequencyReader().read(cell)


UNITS = {
    "weeks": "Frequency (weeks)|Cycle weeks|Weeks between visits|Rhythmus (Wochen)|Frecuencia en"
    " semanas|every n weeks",
    "days": "Frequency (days)|Intervalo (días)|days between visits|Fréquence (jours)",
    "per-week": "Visits per week|Frequency/week|Frecuencia semanal|Besuche pro Woche|Weekly visits"
    "|Days per week",
    "per-month": "Visits per month|Visitas por mes|Passages par mois|visitas_mes|Frequency (times a month)",
    None: "Frequency|Frequency (week)|Visits|Cycle",
}


@pytest.mark.parametrize(("title", "unit"), spelt(UNITS))
def test_the_sense_of_a_frequencys_title(title, unit):
    assert (unit_in(title), customer_sheet({1: [title], 2: ["1"]}, {}).columns) == (unit, {"frequency": 0})


@pytest.mark.parametrize("weeks", range(1, 7))
@pytest.mark.parametrize("visits", range(1, 6))
def test_every_pattern_has_its_visits_in_every_cycle(visits, weeks):
    patterns = Weeks(2 * weeks).patterns(Frequency(visits, weeks))
    assert patterns
    for pattern in patterns:
        assert [day + 5 * weeks for day in pattern[:visits]] == pattern[visits:]


DAYS = {
    "Mon+Wed+Fri": "MWF|LXV|L,X,V|Mo, Mi, Fr|MoMiFr|seg, qua e sex|2ª, 4ª e 6ª|lun. mer. ven."
    "|Mondays, Wednesdays & Fridays",
    "Tue+Thu": "TTh|TR|Tu/Th|Di+Do|terça-feira e quinta-feira|mardi et jeudi|Tues, Thurs|dienstags"
    " und donnerstags",
    "Mon+Tue+Wed": "Lun-Mié|Montag bis Mittwoch|du lundi au mercredi|segunda a quarta|Mon thru Wed|Mo.-Mi.",
    "Mon+Tue+Wed+Thu+Fri": "MTWTF|M T W T F|LMXJV|L-V|weekdays|all except weekends",
    "Mon+Thu": "L--J-|todos los lunes y jueves|tous les lundis et jeudis",
    "Tue+Wed+Thu+Fri+Sat+Sun": "not Mon|todos excepto lunes|sauf lundi",
}


@pytest.mark.parametrize(("cell", "days"), spelt(DAYS))
def test_weekdays(cell, days):
    assert weekdays_text(weekdays(cell)) == days


@pytest.mark.parametrize("cell", ["T", "TF", "LMV", "Do", "1,3,5"])
def test_weekdays_with_two_readings(cell):
    with pytest.raises(Question):
        weekdays(cell)


def test_the_lists_language_decides_between_weekdays():
    assert (weekdays("Do", ["de"]), weekdays("Do", ["es"])) == ((3,), (6,))


@pytest.mark.parametrize(
    "cell",
    ["14:30", "2:30 PM", "2:30pm", "02:30:00 p. m.", "14.30", "14h30", "1430", 0.604166667, "0,604167", 14.5,
     "14:30 Uhr", "14:30h", "14 h 30", "14:30 hrs", "1899-12-30 14:30:00",
     datetime.time(14, 30), datetime.datetime(1899, 12, 31, 14, 30), datetime.timedelta(hours=14.5)],
)  # fmt: skip
def test_times(cell):
    assert hours.clock_minutes(cell) == 870


HOURS = {
    ((9, 17),): "9-5|9:00-5:00|9am to 5pm|de 9h à 17h|9 bis 17 Uhr|9:00 a 17:00|das 9h às 17h|9 a.m. - 5"
    " p.m.|0900-1700",
    ((14, 17),): "2-5pm|between 14 and 17|entre 14h et 17h",
    ((6, 14),): "6am-2",
    ((8, 20),): "8-8",
    ((11, 26),): "11:00-02:00|11am-2am|11h-2h|1100-0200|11-02",
    ((18, 26),): "18-2|18:00-2:00|6pm-2",
    ((8, 24),): "8:00-24:00|8:00-00:00|8am-midnight",
    (
        (9, 13),
        (15, 19),
    ): "9-13, 15-19|9:00-13:00 15:00-19:00|9-1, 3-7|9h-13h et 15h-19h|09:00-13:00/15:00-19:00",
    (hours.ALWAYS,): "24h|24 horas|00:00-24:00|0:00-0:00|24/7|08:00-08:00",
    ((-float("inf"), 12),): "until 12:00|before noon|hasta las 12",
    ((14, float("inf")),): "from 14:00|ab 14 Uhr|a partir de las 14:00",
}


@pytest.mark.parametrize(("cell", "spans"), spelt(HOURS))
def test_opening_hours(cell, spans):
    assert hours.spans(cell) == [(60 * first, 60 * last) for first, last in spans]


@pytest.mark.parametrize("cell", ["11:00-2:00", "10:00-10:00"])
def test_opening_hours_with_two_readings(cell):
    with pytest.raises(Question):
        hours.spans(cell)


@pytest.mark.parametrize(
    ("title", "cell", "minutes"),
    [("Duration (s)", "330", 5.5), ("service_sec", 90, 1.5), ("Dauer (Std.)", "0,25", 15),
     ("service", "1h30", 90),     ("service", "1 h 30 min", 90), ("service", "90 s", 1.5),
     ("service", "0:15", 15), ("service", "00:05:30", 5.5),
     ("Service (mm:ss)", "05:30", 5.5), ("Service (hh:mm)", "05:30", 330), ("Duration (h)", "20 min", 20),
     ("service", datetime.time(0, 12), 12), ("Service (mm:ss)", datetime.time(0, 5, 30), 5.5),
     ("Service (mm:ss)", datetime.time(0, 12), 12), ("Time(s) in minutes", "12", 12)],
)  # fmt: skip
def test_durations(title, cell, minutes):
    assert DurationReader(NumberReader([cell]), title, [cell]).minutes(cell) == minutes


@pytest.mark.parametrize(
    "cell",
    ["6.25, -75.5", "6.25,-75.5", "6,25; -75,5", "6,25 -75,5", "6,25,-75,5", "(6.25 -75.5)",
     "POINT (-75.5 6.25)",     "6°15'N 75°30'W", "6°15'0\"N, 75°30'0\"W", "N6.25 W75.5", "75.5W 6.25N"],
)  # fmt: skip
def test_both_coordinates_in_one_cell(cell):
    assert points.point(cell) == (6.25, -75.5)


TITLES = {
    ("id", "7"): "Código cliente|Kundennummer|Kunden-Nr.|N° client|CustomerID|Store #|cod_cliente|Nº|KUNNR",
    ("name", "a"): "Razón social|Nome do cliente|Kundenname|Nom du magasin|Customer|Location",
    ("latitude", "6"): "Latitud|Breitengrad|GPS Lat|lat_deg",
    ("coordinates", "6.2, -75.5"): "Coordenadas|Lat/Long|GPS|Location",
    (
        "service",
        "10",
    ): "Tiempo de servicio|Servicezeit (min)|Durée de visite|Tempo de atendimento|Duration (s)"
    "|Stop time|servicetimeinmin",
    (
        "hours",
        "8-12",
    ): "Öffnungszeiten|Horario de atención|Heures d'ouverture|Delivery hours|Zeitfenster|Horário",
    ("opens", "8:00"): "Hora de apertura|Öffnet|Ouverture|Open from|TW start|Earliest",
    ("closes", "8:00"): "Hora cierre|Fermeture|Open until|Due time|Bis|Closed",
    (
        "days",
        "Mon",
    ): "Días permitidos|Liefertage|Jours de livraison|Dias de visita|Day of week"
    "|Allowed week days|Wochentag|Tag",
    ("closed", "Mon"): "Closed|Closed on|Ruhetag|Jour de fermeture|Fermeture|Día de descanso|Días de cierre",
    (None, "red"): "Tag|Phone number|Postal code|Last visit|Contact name|Start date|Código postal",
}


@pytest.mark.parametrize(("title", "meaning"), spelt(TITLES))
def test_titles(title, meaning):
    field, cell = meaning
    assert list(customer_sheet({1: [title], 2: [cell]}, {}).columns) == [field] * bool(field)
