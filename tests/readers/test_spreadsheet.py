"""Files as people have them, each written here from a bundled table."""

import zipfile
from datetime import date
from itertools import zip_longest

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import lifelib as ll
from lifelib.readers import dispatch, text_files

AGE = np.arange(101)
SEXES = ("male", "female")
Q = {
    sex: np.append(ll.load("australia").get(year=2006, sex=sex).qx[:100].round(6), 1)
    for sex in SEXES
}
TABLES = {sex: ll.LifeTable.from_probabilities(AGE, Q[sex], sex=sex) for sex in SEXES}
MEN = TABLES["male"]
GROUPS = np.r_[0, 1, 5:86:5]


def lines(template, sex="male", ages=AGE):
    """One line an age. K is q per 1,000, and C per 100,000."""
    frame = TABLES[sex].to_frame().rename(columns={"age": "x"})
    frame = frame.assign(y=AGE + 1, K=1e3 * frame.qx, C=1e5 * frame.qx, f=Q["female"])
    frame = frame.assign(g=TABLES["female"].lx, D=frame.mx * 5e4)
    rows = frame.to_dict("records")
    return "".join(template.format(**rows[age]) + "\n" for age in ages)


def european(text):
    return text.translate(str.maketrans(".,", ",."))


CLEAN = "age,qx\n" + lines("{x},{qx}")
HALVES = CLEAN.split()[1:52], CLEAN.split()[52:]
ONE_TABLE = {
    "clean": CLEAN,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "old mac": CLEAN.replace("\n", "\r"),
    "windows": european("Âge;Q(x)\n" + lines("{x}–{y};{qx:.6f}")).encode("cp1252"),
    "quoted commas": "AGE,NQX,LX\n" + lines('{x},"{qx}","{lx:,.0f}"'),
    "points for thousands": european("x;lx;qx\n" + lines("{x};{lx:,.0f};{qx:.6f}")),
    "spaces for thousands": "x;lx;qx\n" + lines("{x};{lx:,.0f};{qx}").replace(",", "\u202f"),
    "titles and notes": "Table 3, 100 years on\n\n" + CLEAN + "\nNote: 1 row, revised 2020\n",
    "blank rows": CLEAN.replace("\n5,", "\n,\n\n5,"),
    "spaced": "A life table for males\n\n age    qx   lx\n" + lines("{x:4} {qx:9.6f} {lx:7.0f}"),
    "spaced commas": european("x qx lx\n" + lines("{x} {qx:.6f} {lx:.1f}")),
    "row numbers": ",age,qx\n" + lines("{y},{x},{qx}"),
    "descending": "age,qx\n" + lines("{x},{qx}", ages=AGE[::-1]),
    "words for ages": CLEAN.replace("\n0,", "\nUnder 1 year,").replace(
        "\n100,1.0", "\n100 and over,"
    ),
    "per 1,000": "age,Probability of dying per 1000\n" + lines("{x},{K:.3f}") + "\n",
    "per 100,000 in a title": '"Values per 100,000"\nage,qx\n' + lines("{x},{C:.1f}"),
    "scale from lx": "age,qx,lx\n" + lines("{x},{C:.1f},{lx:.0f}", ages=AGE),
    "percent signs": "age,qx\n" + lines("{x},{qx:.4%}"),
    "px": "age,px\n" + "".join(f"{x},{1 - q:.6f}\n" for x, q in enumerate(Q["male"])),
    "lx": "Age,Lx\n" + lines("{x},{lx}"),
    "lx and Lx in capitals": "AGE,LX,LX\n" + lines("{x},{Lx},{lx}"),
    "intervals beside": "age,qx,Margin of error of qx\n" + lines("{x},{qx},0.001"),
    "numbered columns": "age,qx,lx,dx\n1,2,3,4\n" + lines("{x},{qx},{lx},{dx}"),
    "continued across": "age,qx,age,qx\n"
    + "\n".join(map(",".join, zip_longest(*HALVES, fillvalue=""))),
    "ages across": f"age,{','.join(map(str, AGE))}\nqx,{','.join(map(str, Q['male']))}\n",
    "long": "age,indicator,value\n" + lines("{x},Probability of dying,{qx}\n{x},lx,{lx}"),
}


@pytest.mark.parametrize("name", ONE_TABLE)
def test_each_form_gives_the_clean_table(read, name):
    table = read(ONE_TABLE[name], sex="male").get()
    assert_allclose(table.to_frame(), MEN.to_frame(), rtol=1e-9)


BOTH = lines("{x},{qx},{lx:.0f},{f},{g:.0f}")
TWO_SEXES = {
    "suffixes": "age,qx_m,lx_m,qx_f,lx_f\n" + BOTH,
    "words": "Age,Male qx,Male lx,Female qx,Female lx\n" + BOTH,
    "spanners": ",Men,,Women,\nage,qx,lx,qx,lx\n" + BOTH,
    "spanners off centre": ",,Men,,Women\nage,qx,lx,qx,lx\n" + BOTH,
    "quantity on top": ",qx,,lx,\nage,Male,Female,Male,Female\n" + lines("{x},{qx},{f},{lx},{g}"),
    "quantity in the title": "Death probabilities\nage,males,females\n" + lines("{x},{qx},{f}"),
    "own ages": "Males,,,Females\nage,qx,,age,qx\n" + lines("{x},{qx},,{x},{f}"),
    "stacked": "Males\nage,qx\n" + lines("{x},{qx}") + "\nFemales\nage,qx\n" + lines("{x},{f}"),
    "stacked, one header": "age,qx\nMales\n" + lines("{x},{qx}") + "Females\n" + lines("{x},{f}"),
    "a column": "sex,age,qx\n" + lines("M,{x},{qx}\nF,{x},{f}"),
    "a column with no heading": "age,qx,\n" + lines("{x},{qx},Hommes") + lines("{x},{f},Femmes"),
}


@pytest.mark.parametrize("name", TWO_SEXES)
def test_the_sexes_are_told_apart(read, name):
    tables = read(TWO_SEXES[name])
    assert len(tables) == 2
    for sex in SEXES:
        assert_allclose(tables.get(sex=sex).qx, Q[sex])


def rows_of(sex):
    return [["Age", "qx"], *zip(AGE.tolist(), Q[sex].tolist(), strict=True)]


@pytest.mark.parametrize(
    "content",
    [
        "year,age,qx\n" + lines("2001,{x},{qx}") + lines("2002,{x},{f}"),
        "qx\nage,2001,2002\n" + lines("{x},{qx},{f}"),
        "Table for 2001\n" + CLEAN + "Source: office, 2020\n2002\n" + lines("{x},{f}"),
        {"Notes": [["Published 2020"]], "2001": rows_of("male"), "2002": rows_of("female")},
    ],
    ids=["long", "wide", "stacked", "sheets"],
)
def test_years_are_told_apart(read, content):
    tables = read(content)
    assert len(tables) == 2
    assert_allclose([tables.get(year=year).qx for year in (2001, 2002)], list(Q.values()))


def test_populations_in_sheets_and_columns(read):
    book = {"North": rows_of("male"), "South": rows_of("female")}
    column = "Region,age,qx\n" + lines("North,{x},{qx}\nSouth,{x},{f}")
    for tables in (read(book), read(column)):
        assert_allclose(tables.get(population="south").qx, Q["female"])
    assert_allclose(read(book, sheet="South").get().qx, Q["female"])
    with pytest.raises(ValueError, match="no sheet 'East'; there are: 'Sheet', 'North'"):
        read(book, sheet="East")


@pytest.mark.parametrize("first", ["0", "<1", "0-1"])
@pytest.mark.parametrize("heading", ["nMx", "Death rate per 1000"])
def test_abridged_rates(read, first, heading):
    labels = [first, "1-4", *(f"{x}-{x + 4}" for x in GROUPS[2:-1]), "85+"]
    rates = np.add.reduceat(MEN.dx, GROUPS) / np.add.reduceat(MEN.Lx, GROUPS)
    written = rates * (1000 if "1000" in heading else 1)
    text = "".join(f"{label},{rate}\n" for label, rate in zip(labels, written, strict=True))
    table = read(f"Age group,{heading}\nAll ages,0.007\n{text}", sex="male").get()
    assert_allclose(table.ex, ll.LifeTable.from_rates(GROUPS, rates, sex="male").ex)


@pytest.mark.parametrize("header", ["age,deaths,population", "x,Dx,Ex", "Age,Deaths,Person-years"])
def test_counts_are_kept(read, header):
    table = read(header + "\n" + lines("{x},{D},50000"), sex="male").get()
    assert_allclose(table.mx, MEN.mx)
    assert ll.fit("gompertz", table).method == "poisson"


def test_what_a_file_does_not_say_is_not_made_up(read):
    table = read(CLEAN).get()
    assert table.sex is table.year is table.population is None
    assert any("names no sex" in note for note in table.notes)
    with pytest.raises(ValueError, match=r"not stated.*read\(path, sex="):
        read(CLEAN).get(sex="male")
    assert (
        read("Females, 2006\n" + CLEAN, sex="male", year=1999).get().label.endswith("06, females")
    )


REFUSED = {
    "is empty": " \n",
    "web page": "<!DOCTYPE html><html><form>Log in</form></html>",
    "PDF": b"%PDF-1.7",
    "neither text nor": b"\x7fELF\x08\x01\x02\x03\x00\x00\x04",
    "cannot read .* ended before": b"\x1f\x8b\x08\x01\x02\x03\x00\x00\x04",
    "not a readable workbook": b"PK\x03\x04 cut short",
    "it has no ages": "year,e0\n2000,76\n2001,77\n",
    "no qx, mx, lx or deaths": "age,ex\n" + lines("{x},{ex}"),
    "Lx is person-years": "age,Lx\n" + lines("{x},{Lx}"),
    "row 3: the age '04-Jan' is a date": "age,mx\n0,0.01\n04-Jan,0.001\n5,0.001\n10,0.001\n",
    "is a date": {"t": [["age", "mx"], [0, 0.01], [date(2020, 1, 4), 0.1], [5, 0.1], [10, 0.1]]},
    "row 42: 'forty' is not an age": CLEAN.replace("\n40,", "\nforty,"),
    "age 41 does not follow from age 39": "age,qx\n" + lines("{x},{qx}", ages=np.delete(AGE, 40)),
    "age 45 does not follow from age 40": "age,qx\n"
    + lines("{x},{qx}", ages=np.delete(AGE, range(41, 45))),
    "qx is missing at age 40": CLEAN.replace(f"\n40,{Q['male'][40]}", "\n40,"),
    "row 42, under 'qx'.*'oops'": CLEAN.replace(f"\n40,{Q['male'][40]}", "\n40,oops"),
    "rows 2 and 103 are both for age 0": CLEAN + lines("{x},{f}"),
    "columns disagree: at age 1, 'lx'": "age,qx,lx\n" + lines("{x},{f},{lx:.0f}"),
    "columns disagree.*'ex'": "age,qx,ex\n" + lines("{x},{f},{ex:.2f}"),
    "no human population": "age,qx\n" + lines("{x},{qx}", ages=range(0, 100, 10)),
    "is in thousands": "age,deaths,Population (thousands)\n" + lines("{x},{D},50"),
    "title says male, against its name": {"Females": [["Males"], *rows_of("male")]},
    "quotation mark": 'age,qx\n0,0.1\n1,0.1\n"' + "2,0.1\n" * 30_000,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(read, cause):
    with pytest.raises(ValueError, match=cause) as error:
        read(REFUSED[cause])
    assert "table.csv" in str(error.value) and "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (
            "age,risk\n" + lines("{x},{qx}"),
            r"'risk' \(column 2\).*columns=",
            {"columns": {"qx": "Risk"}},
        ),
        (lines("{x},{qx}"), "columns=", {"columns": {"age": 1, "qx": 2}}),
        (
            "age,qx old,qx new\n" + lines("{x},{f},{qx}"),
            "both look like qx",
            {"columns": {"qx": 3}},
        ),
        ("age,qx\n" + lines("{x},{K:.4f}", ages=AGE[:100]), "scale=1000", {"scale": 1000}),
        ("sex,age,qx\n" + lines("1,{x},{qx}"), "sex={1: 'male'", {"sex": {1: "male"}}),
        ("age,qx,lx\n" + lines("{x},{qx},{g:.0f}"), "disagree", {"columns": {"qx": "qx"}}),
    ],
)
def test_the_argument_that_a_message_names_settles_it(read, content, message, options):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert_allclose(read(content, **options).get().qx[:100], Q["male"][:100])


def test_a_doubtful_decimal_mark_is_asked_about(read):
    text = "age;mx per 1000\n80;51,250\n85;92,125\n90+;201,500\n"
    with pytest.raises(ValueError, match=r"'51,250' can be read in two ways.*decimal="):
        read(text)
    assert_allclose(read(text, decimal=",").get().mx, [0.05125, 0.092125, 0.2015])


def test_size_limits(tmp_path, monkeypatch):
    (tmp_path / "huge.csv").write_text(CLEAN)
    with monkeypatch.context() as small:
        small.setattr(text_files, "TOTAL_LIMIT", 100)
        small.setattr(dispatch, "FILE_LIMIT", 100)
        for path in (tmp_path / "huge.csv", tmp_path):
            with pytest.raises(ValueError, match="over the size limit"):
                ll.read(path)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.csv", bytes(101 * 10**6))
    with pytest.raises(ValueError, match="101 MB, over the size limit"):
        ll.read(tmp_path / "a.zip")
    book = openpyxl.Workbook()
    book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(ValueError, match="1,048,576 rows and 16,384 columns"):
        ll.read(tmp_path / "far.xlsx")


def test_a_zipped_download(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("table.csv", CLEAN)
    assert_allclose(ll.read(tmp_path / "a.zip").get().qx, Q["male"])


@pytest.mark.slow
def test_text_from_a_file_stays_text(read):
    name = r"=cmd|<b>$\oops$"
    table = read("country,age,qx\n" + lines("NAME,{x},{qx}").replace("NAME", name)).get()
    fit = ll.fit("gompertz", table)
    assert "<b>" not in table._repr_html_() + fit._repr_html_()
    fit.plot().draw_without_rendering()
    assert f"\n'{name}," in ll.to_csv(ll.fit_many("gompertz", [table]))


@pytest.mark.parametrize(
    ("name", "year", "sex", "q0", "expectancies"),
    [
        ("nchs_Table01.xlsx", 2021, "total", 0.005446, {0: 76.37, 65: 18.42}),
        ("ons_nationallifetables3yearuk.xlsx", 2019, "male", 0.004267, {0: 79.37}),
        ("ons_nationallifetables3yearuk.xlsx", (2017, 2019), "female", None, {0: 83.06}),
        ("ssa_PerLifeTables_F_Hist_TR2023.xlsx", 2019, "female", 0.005046, {0: 81.27, 65: 20.69}),
        ("insee_fm_t68.xlsx", 2019, "male", 0.00405, {0: 79.59}),
        ("insee_fm_t68.xlsx", (2017, 2019), "female", None, {0: 85.48}),
        ("destatis_12621-0001_de.csv", 2024, "male", 0.00338118, {}),
        ("destatis_12621-0001_de.csv", (2022, 2024), "female", 0.00299336, {}),
    ],
)
@pytest.mark.slow
def test_files_as_offices_publish_them(samples, name, year, sex, q0, expectancies):
    tables = ll.read(samples / name)
    table = tables.get(year=year, sex=sex)
    # The American workbook holds more digits than it shows.
    assert q0 is None or table.qx[0] == pytest.approx(q0, abs=5e-7 * ("nchs" in name), rel=0)
    assert {x: table.ex[x] for x in expectancies} == pytest.approx(expectancies, abs=0.01)
    assert all(30 < each.ex[0] < 90 and each.sex and each.year for each in tables)
