import zipfile

import pytest

import lifelib as ll

HEADER = "Country,Admin1,SubDiv,Year,List,Cause,Sex,Frmat,IM_Frmat," + ",".join(
    f"Deaths{k}" for k in range(1, 27)
)
TIDY = """population,year,sex,age,cause,deaths,exposure
X,2000,male,0,external,1.5,100
X,2000,male,0,other,4,100
"""
# The columns that each of WHO's age formats fills, after Deaths1.
FILLED = {
    "00": range(2, 26), "01": range(2, 24), "02": [2, 3, *range(7, 24)], "03": range(2, 22),
    "04": [2, 3, *range(7, 22)], "05": [2, 3, *range(7, 21)], "06": [2, 3, *range(7, 20)],
    "07": [2, 3, *range(7, 22, 2)], "08": [2, 3, *range(7, 20, 2)], "09": [], "77": [2],
}  # fmt: skip


def row(cause, each, cause_list="104", layout="02", unknown=0, where="4220,,", sex=2):
    """A made-up row with `each` deaths in every age group."""
    cells = [str(each) if k in FILLED[layout] else "" for k in range(2, 26)]
    total = each * len(FILLED[layout]) + unknown
    return (
        f"{where},2000,{cause_list},{cause},{sex},{layout},01,{total},{','.join(cells)},{unknown}"
    )


def read_rows(folder, *rows, **options):
    (folder / "Morticd").write_text("\n".join([HEADER, *rows]))
    return ll.read_causes(folder / "Morticd", **options)


def at_25(causes):
    return causes[causes["age"] == 25].set_index("cause")["deaths"].to_dict()


@pytest.fixture(scope="module")
def real(causes_folder):
    return ll.read_causes(causes_folder)


@pytest.mark.parametrize(
    ("year", "external", "maternal"),
    [(1965, 683, 12), (1975, 841, 4), (1990, 1004, 2), (2000, 942, 2)],
)
@pytest.mark.slow
def test_real_who_rows_in_each_revision(real, year, external, maternal):
    rows = real[(real["population"] == "NOR") & (real["sex"] == "female") & (real["year"] == year)]
    totals = rows.groupby("cause")["deaths"].sum()
    assert [totals["external"], totals["maternal"]] == pytest.approx([external, maternal])


@pytest.mark.slow
def test_real_causes_add_up_to_the_hmds_deaths(real, hmd):
    totals = (
        real.query("sex == 'female' and year % 7 == 0")
        .groupby(["population", "year"])["deaths"]
        .sum()
    )
    assert totals.index.get_level_values(0).nunique() == 8
    for (code, year), deaths in totals.items():
        table = hmd.get(population=code, year=year, sex="female")
        assert deaths == pytest.approx(table.deaths.sum(), rel=0.015), table.label


@pytest.mark.parametrize(
    ("cause_list", "codes", "aids"),
    [
        ("07A", {"A000": 50, "A138": 3, "A150": 4, "A120": 2, "A137": 9, "140": 9}, 0),
        ("08A", {"A000": 50, "A138": 7, "A118": 2, "A119": 9, "800+": 7}, 0),
        ("08B", {"B000": 50, "B047": 3, "B050": 4, "B041": 2, "B046": 9}, 0),
        ("09B", {"B00": 50, "B47": 4, "B471": 4, "B560": 3, "B38": 2, "B380": 2, "B184": 1}, 1),
        ("07A", {"A000": 50, "A138": 1, "S47": 4, "A139": 4, "A148": 2, "A120": 2}, 0),
        ("08A", {"A000": 50, "S47": 5, "A138": 3, "A147": 2, "A118": 2}, 0),
        ("09B", {"B00": 50, "S47": 5, "B471": 3, "B54": 2, "B38": 2}, 0),
        ("09A", {"B00": 50, "CH17": 7, "S47": 5, "B54": 2, "B38": 2}, 0),
        ("07A", {"A000": 50, "CH17": 7, "A120": 2}, 0),
        ("UE1", {"CH00": 50, "CH17": 9, "CH20": 7, "CH15": 2}, 0),
        ("101", {"1000": 50, "1095": 7, "1096": 7, "1087": 2, "1088": 2, "1020": 1}, 1),
        ("104", {"AAA": 50, "V892": 3, "Y86": 4, "O85": 2, "B24": 1, "I219": 40}, 1),
        ("10M", {"AAA": 50, "X70": 3, "X700": 4, "O85": 2, "B200": 1, "I21": 40}, 1),
        ("10M", {"AAA": 50, "X70": 7, "X700": 7, "O85": 2, "B200": 1, "I21": 40}, 1),
    ],
)
def test_each_death_is_counted_once(tmp_path, cause_list, codes, aids):
    causes = read_rows(tmp_path, *(row(code, n, cause_list) for code, n in codes.items()))
    assert at_25(causes) == {"external": 7, "maternal": 2, "aids": aids, "other": 41 - aids}


@pytest.mark.parametrize(
    ("layout", "groups", "open_age"),
    [("00", 24, 95), ("01", 22, 85), ("02", 19, 85), ("03", 20, 75), ("04", 17, 75),
     ("05", 16, 70), ("06", 15, 65), ("07", 10, 75), ("08", 9, 65)],
)  # fmt: skip
def test_age_formats(tmp_path, layout, groups, open_age):
    causes = read_rows(tmp_path, row("AAA", 5, layout=layout), row("X70", 1, layout=layout))
    external = causes[causes["cause"] == "external"]
    assert external["deaths"].tolist() == [1] * groups and external["age"].max() == open_age


def test_mixed_formats_merge_and_unknown_ages_are_shared_out(tmp_path):
    causes = read_rows(tmp_path, row("AAA", 9, layout="07", unknown=20), row("X70", 1, unknown=19))
    assert at_25(causes)["external"] == 4
    assert causes["deaths"].sum() == pytest.approx(110)


def test_only_national_rows_of_the_chosen_countries_are_read(tmp_path):
    rows = [row("AAA", 5), row("X70", 1), row("X70", 3, where="4220,901,"), row("X70", 3, sex=9)]
    rows += [row("AAA", 8, where="1400,,"), row("X70", 2, where="1400,,")]
    assert at_25(read_rows(tmp_path, *rows))["external"] == 1
    assert at_25(read_rows(tmp_path, *rows, populations=[1400]))["external"] == 2


def test_a_bad_year_costs_only_that_year(tmp_path):
    bad = row("AAA", 5, "11X").replace("2000", "2001")
    with pytest.warns(UserWarning, match="left out. NOR 2001, females: unknown cause list"):
        assert set(read_rows(tmp_path, row("AAA", 5), row("X70", 1), bad)["year"]) == {2000}


def test_a_folder_of_whos_zips(tmp_path):
    with zipfile.ZipFile(tmp_path / "morticd10_part1.zip", "w") as archive:
        archive.writestr("Morticd10_part1", "\r\n".join([HEADER, row("AAA", 5), row("X70", 1)]))
    (tmp_path / "pop").write_text("Country,Admin1,SubDiv,Year,Sex,Frmat,Pop1\n")
    assert set(ll.read_causes(tmp_path)["population"]) == {"NOR"}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([row("AAA", 5, "11X")], "NOR 2000, females: unknown cause list '11X'"),
        ([row("AAA", 5, layout="77"), row("X70", 1)], "unknown age format '77'"),
        ([row("AAA", 5, layout="09"), row("X70", 0)], "'09' has no ages"),
        ([row("AAA", 5), row("X70", 1, where="n/a,,")], "line 3: Country is 'n/a'"),
        ([row("X70", 1)], "no row for total"),
        ([row("AAA", 5), row("X70", 1), row("X70", 1)], "X70 is listed twice"),
        ([row("AAA", 5), row("X70", 6)], "more than the total"),
        ([row("AAA", 5).replace(",95,", ",96,"), row("X70", 1)], "do not add up"),
        ([row("AAA", 5).replace(",95,", ",many,")], "line 2: Deaths1 is 'many'"),
    ],
)
def test_bad_who_rows_are_refused_by_name(tmp_path, rows, message):
    with pytest.raises(ValueError, match=message):
        read_rows(tmp_path, *rows)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("separator", ",;\t")
def test_tidy_files(tmp_path, separator, encoding):
    (tmp_path / "c.csv").write_text(
        "Deaths\n\n" + TIDY.upper().replace(",", separator) + "\n", encoding
    )
    causes = ll.read_causes(tmp_path / "c.csv")
    assert causes.iloc[0].tolist() == ["X", 2000, "male", 0, "external", 1.5, 100]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "-1", "line 2: deaths is '-1'"),
        ("1.5", "", "line 2: deaths is ''"),
        ("other,4,100", "other,4,90", "share one exposure"),
        ("other", "external", "repeats X, 2000, male, 0, external"),
        ("male", "m", "sex must be"),
        ("cause", "reason", "no deaths by cause"),
    ],
)
def test_bad_tidy_files_are_refused(tmp_path, old, new, message):
    (tmp_path / "c.csv").write_text(TIDY.replace(old, new))
    with pytest.raises(ValueError, match=message):
        ll.read_causes(tmp_path / "c.csv")
