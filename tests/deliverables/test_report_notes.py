"""What the analyst types and photographs is kept in the survey, and comes out in every later report."""

import io
import shutil
import zipfile

import pytest
from PIL import Image

from hvsr_microzonation import HvsrError, ReportSettings, write_report
from hvsr_microzonation.hvsr_plugin.deliverables.report.notes import add_photos, read_notes, write_note
from hvsr_microzonation.hvsr_plugin.survey.copying import copy_survey
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import Log, hvsr, query
from support.deliverables import add_column, mixed_survey, pdf_pages
from support.desktop import run_in_desktop


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


def picture(file, size=(60, 40), colour="red", **how):
    file.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", size, colour).save(file, **how)
    return file


def report(survey, *words, site="ROCK"):
    run = hvsr("report", survey, survey.with_suffix(".pdf"), "--docx", "--no-zones", f"--site={site}", *words)
    assert run.status == 0, run.err
    return pdf_pages(survey.with_suffix(".pdf")), run.err


def pictures_in(survey):
    with zipfile.ZipFile(survey.with_suffix(".docx")) as archive:
        return [Image.open(io.BytesIO(archive.read(name))) for name in archive.namelist() if "media" in name]


def test_the_cover_is_kept_goes_with_a_copy_and_can_be_taken_back(mixed, tmp_path):
    logo, signature = picture(tmp_path / "logo.png", (61, 41)), picture(tmp_path / "sign.jpg", (62, 42))
    texts = ["--title=Valle", "--client=Comune", "--author=A. B.", "--project=P7", "--language=it"]
    first, _ = report(mixed, *texts, "--logo", logo, "--signature", signature)
    assert first[0].startswith("Valle Progetto P7 Committente Comune Autore A. B.")
    logo.unlink()
    copy_survey(mixed, copy := tmp_path / "elsewhere" / "mixed.gpkg")
    assert report(copy)[0][0] == first[0]
    assert {(61, 41), (62, 42)} <= {each.size for each in pictures_in(copy)}
    report(copy, "--client=-", "--title=-", "--logo=-", "--language=en")
    assert report(copy)[0][0].startswith("H/V microzonation report Project P7 Author A. B.")
    assert {each.size for each in pictures_in(copy)} & {(61, 41), (62, 42)} == {(62, 42)}


def test_a_report_that_is_given_nothing_new_leaves_the_survey_alone(mixed):
    before = mixed.read_bytes()
    report(mixed)
    assert mixed.read_bytes() == before


def test_a_survey_that_is_in_use_still_gets_its_report(mixed, tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    log, settings = Log(), ReportSettings(client="Comune", zones=False, site_pages=False)
    with open_survey(mixed, write=True), ThreadPoolExecutor(1) as other:
        other.submit(write_report, mixed, tmp_path / "a.pdf", settings=settings, feedback=log).result()
    assert "Client Comune" in pdf_pages(tmp_path / "a.pdf")[0]
    assert "is not kept for the next" in log


def test_sections_stand_before_the_method_or_after_the_results(mixed, tmp_path):
    (tmp_path / "own.txt").write_bytes(
        "# Conclusions\r\nBuild <b>low</b>.\r\n# Geologia\r\nCittà on\r\nclay.\r\n".encode("cp1252")
    )
    report(mixed, "--sections", tmp_path / "own.txt")
    assert hvsr("note", mixed, "--section", "Scope", "--text", "- =1+1").status == 0
    text = " ".join(report(mixed)[0][2:])
    parts = [
        "Geologia Città on clay.",
        "Scope • =1+1",
        "Measurements and",
        "Results by",
        "Conclusions Build <b>low</b>.",
    ]
    assert sorted(parts, key=text.index) == parts
    write_note(mixed, "Sand.", section="Geologia")
    assert hvsr("note", mixed, "--section", "Scope", "--remove").status == 0
    assert hvsr("note", mixed).out == "# section: Conclusions\nBuild <b>low</b>.\n# section: Geologia\nSand.\n"


def test_a_comment_follows_its_site_and_is_missed_when_the_site_is_gone(mixed):
    write_note(mixed, "On a slab.", site="ROCK")
    query(mixed, "UPDATE sites SET name = 'SLAB' WHERE name = 'ROCK'")
    assert "Analyst's comment On a slab." in report(mixed, site="SLAB")[0][-1]
    assert "SLAB On a slab." in " ".join(report(mixed, "--no-site-pages", site="SLAB")[0])
    query(mixed, "DELETE FROM sites WHERE name = 'SLAB'")
    assert "comments or photographs of ROCK" in report(mixed, site="NEW")[1]
    write_note(mixed, "", site="ROCK")
    assert read_notes(mixed) == []


def test_photographs_find_their_sites_and_are_kept_upright_and_small(mixed, tmp_path):
    turned = Image.Exif()
    turned[0x0112] = 6
    picture(tmp_path / "day" / "rock_north.JPG", (4000, 3000), exif=turned.tobytes())
    for name in ("ROCKY.png", "Shaky/IMG_1.png", "STALE 2.png"):
        picture(tmp_path / "day" / name)
    (tmp_path / "day" / "NEW.jpg").write_text("no picture")
    for _ in range(2):
        add_photos(mixed, tmp_path / "day", feedback=(log := Log()))
    assert sorted(note[1:3] for note in read_notes(mixed)) == [
        ("ROCK", "rock_north.JPG"),
        ("SHAKY", "IMG_1.png"),
        ("STALE", "STALE 2.png"),
    ]
    assert ["NEW.jpg cannot be read" in log.lines[0], "ROCKY.png" in log.lines[1]] == [True, True]
    assert (
        hvsr("photos", mixed, tmp_path / "day" / "ROCKY.png", "--site", "ROCK", "--caption", "The <b> pit").status == 0
    )
    shutil.rmtree(tmp_path / "day")
    assert "ROCK, continued Photographs" in (last := report(mixed)[0][-1]) and "The <b> pit" in last
    assert [each.size for each in pictures_in(mixed)[-2:]] == [(1050, 1400), (60, 40)]
    assert hvsr("photos", mixed, "--site", "ROCK", "--remove", "ROCKY.png").status == 0
    assert [note.title for note in read_notes(mixed) if note.site == "ROCK"] == ["rock_north.JPG"]


def test_a_sites_own_fields_are_its_field_notes_and_may_name_photographs(mixed):
    add_column(mixed, "weather", "TEXT", {"ROCK": "wind, <b>"})
    add_column(mixed, "foto", "TEXT", {"ROCK": "DCIM\\a.jpg; lost.jpg"})
    picture(mixed.parent / "recordings" / "DCIM" / "a.jpg", (63, 43))
    pages, said = report(mixed)
    assert "Field notes weather wind, <b> Photographs a.jpg" in pages[-1]
    assert (pictures_in(mixed)[-1].size, "Its photograph lost.jpg is neither" in said) == ((63, 43), True)
    assert "weather" not in " ".join(report(mixed, "--no-field-notes")[0])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("report {s} {t}/a.pdf --logo {t}/none.png", "none.png cannot be read as a picture"),
        ("report {s} {t}/a.pdf --logo {s}", "Give a JPEG or a PNG"),
        ("report {s} {t}/a.pdf --sections {t}/own.docx", "own.docx is not plain text"),
        ("report {s} {t}/a.pdf --client C --base-map {t}/none.tif", "no file"),
        ("note {s} --site Z9 --text x", "has no site 'Z9'"),
        ("note {s} --text x", "Give a site, or a section's title"),
        ("note {s} --section X --remove", "no section called 'X'"),
        ("photos {s} {t}/none", "no file or folder"),
        ("photos {s} --site ROCK --remove all", "no photograph of ROCK"),
        ("photos {s} --remove all", "Give the site"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(mixed, tmp_path, words, cause):
    before = mixed.read_bytes()
    run = hvsr(*(word.format(s=mixed, t=tmp_path) for word in words.split()))
    assert (run.status > 0, cause in run.err, mixed.read_bytes() == before) == (True, True, True), run.err
    assert not (tmp_path / "a.pdf").exists()


def test_one_photograph_that_is_no_picture_is_refused(mixed):
    with pytest.raises(HvsrError, match="cannot be read as a picture"):
        add_photos(mixed, mixed.parent / "recordings" / "S0.saf", site="ROCK")


@pytest.mark.qgis
def test_the_dialog_takes_the_cover_the_notes_and_the_projects_base_map(mixed, tmp_path):
    photo, town = picture(tmp_path / "a.jpg"), tmp_path / "town.geojson"
    ring = [[12.9, 41.9], [13.1, 41.9], [13.1, 42.1], [12.9, 42.1], [12.9, 41.9]]
    town.write_text(f'{{"type": "Polygon", "coordinates": [{ring}]}}')
    script = f"""
        from qgis.PyQt.QtWidgets import QDialog, QLineEdit, QPushButton
        hands = Hands()
        town = iface.addVectorLayer({str(town)!r}, "town", "ogr")
        town.renderer().setSymbol(QgsFillSymbol.createSimple({{"color": "#ff00ff"}}))
        town.setAttribution("© The town")
        iface.addVectorLayer({f"{mixed}|layername=sites"!r}, "sites", "ogr")
        hands.run("writereport", CLIENT="Comune <b>", LANGUAGE="es", SITE_PAGES=False)

        def write_and_run():
            try:
                dialog = hands.dialog()
                seen["hints"] = [each.placeholderText() for each in dialog.findChildren(QLineEdit)]
                hands.click(dialog.findChild(QPushButton, "hvsrReportNotes"))
                notes = dialog.findChild(QDialog, "hvsrNotes")
                QTest.keyClicks(notes.text, "By the well.")
                notes.add_photos([{str(photo)!r}], "=1+1")
                notes.photos.item(0).setText("The well")
                notes.add_section("Geology")
                QTest.keyClicks(notes.text, "Clay.")
                notes.close()
                dialog.setParameters({{"OUTPUT": {str(mixed.with_suffix(".docx"))!r}}})
                seen["output"] = hands.press_run(dialog)["OUTPUT"]
            finally:
                seen["done"] = True
                hands.dialog().close()

        QTimer.singleShot(50, write_and_run)
        hands.entry("hvsr_writereport").trigger()
        wait_until(lambda: "done" in seen)
        seen["opened"], seen["logged"] = hands.opened, hands.logged
    """
    seen = run_in_desktop(script, tmp_path)
    assert (seen["opened"], seen["logged"]) == (["mixed-report.pdf", "mixed.docx"], [])
    assert "Comune <b>" in seen["hints"]
    assert [note[:4] for note in read_notes(mixed)] == [
        ("photo", "=1+1", "a.jpg", "The well"),
        ("comment", "=1+1", "", "By the well."),
        ("section", "", "Geology", "Clay."),
    ]
    with zipfile.ZipFile(seen["output"]) as archive:
        body = archive.read("word/document.xml").decode()
    for text in ("Comune &lt;b&gt;", "Mapa base: © The town", "By the well.", "The well", "Clay."):
        assert text in body
    red, green, blue = pictures_in(mixed)[1].convert("RGB").getpixel((60, 30))
    assert (red, green, blue) == pytest.approx((255, 0.3 * 255, 255), abs=10)
