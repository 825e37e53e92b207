"""Random attributes, with the names and values that formats stumble over."""

from datetime import date, datetime, timedelta, timezone
from random import Random

from model import ID

NAMES = [
    "name", "NAME", "height", "Gebäude", "名前", "with space", 'quo"te', "it's", "select", "fid", "geom",
    "a long name, the first", "a long name, the second", "Straßenschlüssel", "1st", "a.b",
]  # fmt: skip

COLUMNS = [
    [0, 1, -7, 2**31 - 1],
    [2**31, 2**53 + 1, 1234567890123456789, -(2**63) + 1, 2**63 - 1],
    [0.1, -2.5, 1 / 3, 123456789.125, 1e-7, 1e21],
    [True, False],
    ["plain", "007", "1e5", "null", "true"],
    ["Łódź", "Žižkov €", "東京", "🏠", "שלום"],
    ['say "no"', "it's", "back\\slash", "a,b;c", "<b>&amp;</b>", "two\nlines", "tab\there", "=1+1", "%s"],
    ["", " padded ", "x"],
    ["x" * 254, "y" * 255, "ä" * 200, "long " * 400 + "end"],
    [date(2024, 2, 29), date(1899, 12, 31), date(1970, 1, 1)],
    [
        datetime(2024, 2, 29, 23, 59, 58, tzinfo=timezone.utc),
        datetime(2001, 9, 9, 1, 46, 40, 250000, tzinfo=timezone(timedelta(hours=5, minutes=30))),
    ],
    [[1, 2, 3], {"a": {"b": [None, "ü"]}}, ["x", "y"]],
    [1, 2.5, "three", True],
    [2**53 + 1, 0.5, 10**25],
]

LAYERS = ["walls", "Gebäude Łódź", "level 2", "東京"]
ID_PATTERNS = ["f{}", "Haus Nº {}", "{{{}-b}}"]


def make_rows(random: Random, count: int) -> list[dict[str, object]]:
    columns = {name: random.choice(COLUMNS) for name in random.sample(NAMES, random.randint(0, 4))}
    if random.random() < 0.3:
        columns["Layer"] = LAYERS
    rows = [
        {name: None if random.random() < 0.15 else random.choice(values) for name, values in columns.items()}
        for _ in range(count)
    ]
    if random.random() < 0.5:
        pattern = random.choice(ID_PATTERNS)
        for number, row in enumerate(rows):
            row[ID] = pattern.format(number)
    return rows
