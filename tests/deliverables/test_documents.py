"""The PDF and the DOCX that are written by hand, against poppler, qpdf, fontTools, python-docx and LibreOffice."""

import io
import shutil
import subprocess
import zipfile

import numpy as np
import pytest
from PIL import Image

from hvsr_microzonation import HvsrError, ReportSettings, write_report
from hvsr_microzonation.hvsr_plugin.deliverables.document.blocks import PAPERS, Cell, Figure, Front, Paragraph, Table
from hvsr_microzonation.hvsr_plugin.deliverables.document.drawing import Box, Drawing, Pen
from hvsr_microzonation.hvsr_plugin.deliverables.document.files import writers_of
from hvsr_microzonation.hvsr_plugin.deliverables.document.font import font
from hvsr_microzonation.hvsr_plugin.deliverables.document.painting import PIXELS_A_MM, pixels_of
from hvsr_microzonation.hvsr_plugin.deliverables.document.pictures import picture_of
from support import Log, hvsr
from support.deliverables import HOSTILE, mixed_survey, pdf_pages


def needs(program):
    return shutil.which(program) or pytest.skip(f"{program} is not installed")


def written(target, *blocks):
    log = Log()
    with writers_of([target], Front("T", "", "en", PAPERS["a4"], "{page}/{pages}"), log) as (writer,):
        for block in blocks:
            writer.add(block)
    return [line for line in log.lines if not line.startswith("Wrote")]


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    survey = mixed_survey(tmp_path_factory.mktemp("both"))
    cover = {"title": "<b>", "client": "=1+1", "author": "$x^$", "project": "R & D {page}"}
    write_report(survey, survey.with_suffix(".pdf"), settings=ReportSettings(docx=True, paper="letter", **cover))
    return survey.with_suffix(".pdf"), survey.with_suffix(".docx")


def test_the_pdf_is_sound_on_its_paper_with_its_font_and_bookmarks(both):
    subprocess.run([needs("qpdf"), "--check", both[0]], check=True, capture_output=True)
    facts = subprocess.run([needs("pdfinfo"), both[0]], capture_output=True, text=True)
    assert ("612 x 792 pts" in facts.stdout, "$x^$" in facts.stdout, facts.stderr) == (True, True, "")
    outline = subprocess.check_output(["qpdf", "--json", "--json-key=outlines", both[0]], text=True, encoding="utf-8")
    assert '"title": "Site Città & 東"' in outline
    assert pdf_pages(both[0])[0].startswith("<b> Project R & D {page} Client =1+1 Author $x^$")


def test_the_docx_has_the_text_as_text_in_words_own_styles(both):
    document = pytest.importorskip("docx").Document(both[1])
    styled = [(each.style.name, each.text) for each in document.paragraphs]
    assert {
        ("Title", "<b>"),
        ("Heading 1", "Summary"),
        *(("Sheet Heading", f"Site {each}") for each in HOSTILE),
    } <= set(styled)
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    assert tables[0][:3] == [["Project", "R & D {page}"], ["Client", "=1+1"], ["Author", "$x^$"]]
    (sites,) = [table for table in tables if table[0][:2] == ["Name", "X"]]
    assert [row[0] for row in sites[1:6]] == [*HOSTILE, "Città & 東"]
    assert pdf_pages(both[0])[int(sites[2][-1]) - 1].startswith("Site <b> ")
    assert (round(document.sections[0].page_width.inches, 2), len(document.inline_shapes) > 13) == (8.5, True)


def test_libreoffice_lays_the_docx_out_on_the_pdfs_pages(both, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [needs("soffice"), profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, both[1]]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    ours, theirs = pdf_pages(both[0]), pdf_pages(tmp_path / both[0].name)
    assert [page.split()[:2] for page in theirs[-11:]] == [page.split()[:2] for page in ours[-11:]]
    assert len(theirs) == len(ours)
    assert theirs[-1].endswith(f"<b> Page {len(ours)} of {len(ours)}")


@pytest.mark.parametrize("editor", ["python-docx", "a zip tool"])
def test_a_docx_is_replaced_until_someone_edits_it(tmp_path, editor):
    file = tmp_path / "a.docx"
    written(file, Paragraph("one"))
    written(file, Paragraph("two"))
    if editor == "python-docx":
        pytest.importorskip("docx").Document(file).save(file)
    else:
        with zipfile.ZipFile(io.BytesIO(file.read_bytes())) as old, zipfile.ZipFile(file, "w") as new:
            new.comment = old.comment
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b">two<", b">owt<"))
    edited = file.read_bytes()
    with pytest.raises(HvsrError, match=r"a\.docx is there already"):
        written(file, Paragraph("three"))
    assert file.read_bytes() == edited


def test_poppler_draws_the_pdf_as_matplotlib_paints_the_docxs_picture(tmp_path):
    drawing = Drawing(120, 60)
    drawing.picture(
        Box(70, 5, 40, 20), picture_of(np.kron([[[255, 0, 0]], [[0, 0, 255]]], np.ones((40, 80, 1))).astype("u1"))
    )
    drawing.areas([Box(5, 5, 40, 30).corners(), Box(15, 15, 10, 10).corners()[::-1]], Pen("#000000", 1, "#009e73", 0.5))
    drawing.line([(0, 40), (60, 58), (np.nan, np.nan), (60, 40), (120, 58)], Pen("#d55e00", 4), Box(10, 0, 90, 60))
    drawing.text(50, 38, "Àñ σ Ж", 24, bold=True)
    drawing.text(58, 25, "up", 30, turned=True)
    written(tmp_path / "a.pdf", Figure(drawing, ""))
    subprocess.run([needs("pdftoppm"), "-r", "220", "-singlefile", tmp_path / "a.pdf", tmp_path / "a"], check=True)
    painted = Image.fromarray(pixels_of(drawing)).convert("RGB")
    left, top = round(18 * PIXELS_A_MM), round(16 * PIXELS_A_MM)
    drawn = Image.open(tmp_path / "a.ppm").crop((left, top, left + painted.width, top + painted.height))
    coarse = [np.array(each.resize((120, 60), Image.BOX), float) for each in (painted, drawn)]
    assert np.abs(coarse[0] - coarse[1]).max() < 60
    assert coarse[0][[8, 22, 20], [90, 90, 20]].tolist() == [[255, 0, 0], [0, 0, 255], [255, 255, 255]]


def test_the_embedded_font_has_the_letters_that_are_used_and_their_parts():
    fonts = pytest.importorskip("fontTools.ttLib")
    face = font(False)
    subset = fonts.TTFont(io.BytesIO(face.subset("à")), checkChecksums=2)
    subset.setGlyphOrder([str(number) for number in range(subset["maxp"].numGlyphs)])
    outlines = {letter: subset["glyf"][str(face.glyphs[letter])].getCoordinates(subset["glyf"])[1] for letter in "àab"}
    assert {letter: len(contours) for letter, contours in outlines.items()} == {"à": 3, "a": 2, "b": 0}
    assert subset["hmtx"][str(face.glyphs["à"])][0] / 2048 == face.widths["à"]


def test_nothing_is_lost_from_a_long_word_a_long_table_or_a_cell_taller_than_a_page(tmp_path):
    words = [f"w{number}x" for number in range(3000)]
    rows = [("Q" * 300, " ".join(words)), *((f"r{number}x", Cell("", anchor="end")) for number in range(100))]
    written(tmp_path / "a.pdf", Table(["Head", "Text"], rows, "ll"), Paragraph("The end", anchor="end"))
    pages = pdf_pages(tmp_path / "a.pdf")
    text = " ".join(pages)
    assert (text.count("Q"), set(words) - set(text.split())) == (300, set())
    assert all(page.startswith("Head Text") for page in pages[:-1])
    assert f"r99x {len(pages)} The end" in text or pages[-1].startswith("The end")


@pytest.mark.parametrize("text", ["بغداد", "חיפה", "東京"])
def test_text_that_the_font_cannot_draw_or_order_gets_a_warning_and_stays_whole_in_a_docx(tmp_path, text):
    blocks = [Paragraph(f"{text} 1\x07"), Paragraph("Città Ελλάδα Київ")]
    (warning,) = written(tmp_path / "a.pdf", *blocks)
    assert f"a.pdf: {text}. " in warning
    assert written(tmp_path / "a.docx", *blocks) == []
    assert pytest.importorskip("docx").Document(tmp_path / "a.docx").paragraphs[0].text == f"{text} 1 "


def test_another_ending_is_refused(tmp_path):
    run = hvsr("report", mixed_survey(tmp_path), tmp_path / "a.odt")
    assert (run.status, "End its name in .pdf, .docx" in run.err) == (2, True)
