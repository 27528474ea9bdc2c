"""A report or a farm's overview as a file: HTML, Word or Excel, each from the same sections."""

import io
import zipfile

from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.report.document import fleet_document, report_document
from tankframe.analyses.report.run import Report
from tankframe.kernel.registry import Registry
from tankframe.outputs.languages import current_language, in_language
from tankframe.outputs.units import units_named
from tankframe.outputs.wording import Wording

MEDIA_TYPES = {
    "html": "text/html",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# How an Office file declares a part that only we know: what is put in, before the end of which of its parts.
_DECLARATIONS = {
    "[Content_Types].xml": (b'<Override PartName="/study.json" ContentType="application/json"/>', b"</Types>"),
    "_rels/.rels": (b'<Relationship Id="study" Type="urn:tankframe:study" Target="study.json"/>', b"</Relationships>"),
}


def written(
    result: Report | Fleet, form: str, units: str = "si", language: str | None = None, registry: Registry | None = None
) -> bytes:
    """`form` is one of `MEDIA_TYPES`. A farm has no study, and takes its section plugins from the `registry`."""
    with in_language(language or current_language()):
        is_report = isinstance(result, Report)
        document = report_document(result) if isinstance(result, Report) else fleet_document(result, registry)
        wording = Wording(units_named(units), document.titles, to_be_signed=is_report)
        # Each form's libraries are slow to load.
        if form == "html":
            from tankframe.outputs.pages.rendering import document_page

            return document_page(document, wording).encode()
        if form == "docx":
            from tankframe.outputs.office.word import word_file

            return _with_study(word_file(document, wording), document.study)
        from tankframe.outputs.office.excel import excel_file

        return _with_study(excel_file(document, wording), document.study)


def _with_study(package: bytes, study: str) -> bytes:
    """An Office file is a zip archive, in which the study travels as `study.json`."""
    if not study:
        return package
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            if name in _DECLARATIONS:
                declaration, end = _DECLARATIONS[name]
                content = content.replace(end, declaration + end)
            new.writestr(name, content)
        new.writestr("study.json", study)
    return stream.getvalue()
