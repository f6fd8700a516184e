"""Known formats that are not read, so that a refusal can name the format and the way out."""

import re
from collections.abc import Sequence

ZIP = b"PK\x03\x04"
OFFICE_97 = b"\xd0\xcf\x11\xe0"
PARQUET = b"PAR1"

_EXPORT = "Export the series as CSV"
_ASK = "Ask for the data as CSV or xlsx"
_UNPACK = "Unpack it"
_BINARY = {
    re.escape(OFFICE_97): "an Excel 97 workbook or other Office file, not text. Save it as text",
    re.escape(ZIP): "a zip archive or a workbook, not text. Unpack it, or save it as text",
    PARQUET: "a Parquet file, not text. Save it as CSV",
    rb"\x1f\x8b": f"compressed with gzip. {_UNPACK}",
    rb"BZh\d1AY": f"compressed with bzip2. {_UNPACK}",
    rb"\xfd7zXZ": f"compressed with xz. {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"compressed with Zstandard (zstd). {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7z archive. {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive. {_UNPACK}",
    rb".{257}ustar[\0 ]": f"a tar archive. {_UNPACK}",
    rb"%PDF": f"a PDF document. {_ASK}",
    rb"\{\\rtf": f"an RTF document. {_ASK}",
    rb"\x89PNG": f"a PNG image. {_ASK}",
    rb"\xff\xd8\xff": f"a JPEG image. {_ASK}",
    rb"SQLite format 3\0": f"an SQLite database. {_EXPORT}",
    rb".{4}Standard (?:Jet|ACE) DB": f"an Access database. {_EXPORT}",
    rb"\x89HDF": f"an HDF5 or NetCDF 4 file. {_EXPORT}",
    rb"CDF[\x01\x02\x05]": f"a NetCDF file. {_EXPORT}",
    rb"GRIB.{3}[\x01\x02]": f"a GRIB file. {_EXPORT}",
    rb"ARROW1\0|FEA1.{0,60}\0": f"an Arrow or Feather file. {_EXPORT} or Parquet",
    rb"MATLAB \d\.\d MAT": f"a MATLAB file. {_EXPORT}",
    rb"\x93NUMPY": f"a NumPy file. {_EXPORT}",
    rb"\x80[\x02-\x05]": f"a Python pickle. {_EXPORT}",
    rb"TDSm.\0": f"a LabVIEW TDMS file. {_EXPORT}",
}
_TEXT = {
    r"\W*100\W+NEM13": "NEM13, which has only a total for each bill. Ask for NEM12, or make "
    "hourly loads from the totals with `plantsim profile`",
    r"(?=UN[AB]\W).*MSCONS": f"an EDIFACT MSCONS message. {_ASK}",
    r"UNA:\+|UNB\+": f"an EDIFACT message. {_ASK}",
    r"ISA\W\d\d\W": f"an ANSI X12 (EDI 867) message. {_ASK}",
    r'"?MEPMD0\d': f"in the California Metering Exchange Protocol (CMEP). {_ASK}",
    r"Program Version,\s*EnergyPlus": "an EnergyPlus ESO or MTR file. Give the CSV that "
    "EnergyPlus writes with --readvars",
    r"(?=<).*urn:schemas-microsoft-com:office:spreadsheet": "an Excel 2003 XML spreadsheet. "
    "Open it in a spreadsheet, and save it as xlsx or CSV",
    r"(?=<).*urn:iec62325": f"an ENTSO-E XML document. {_ASK}",
    r"(?=<).*ValidatedMeteredData": f"an ebIX or SDAT XML message. {_ASK}",
    r"(?=<).*<(?i:html|table)\b": "an HTML page. If it shows a table, open it in a spreadsheet "
    "and save it as xlsx or CSV",
    r'(?:\[\s*)?\{\s*"|\[\s*\[|\[\s*-?[\d.]+\s*,': "JSON, which is read only as weather or a "
    f"tariff. {_EXPORT}",
}


def binary_format(data: bytes) -> str | None:
    """What a file is, and what to do with it, if its first bytes show that it is not text."""
    found = (name for mark, name in _BINARY.items() if re.match(mark, data[:300], re.DOTALL))
    return next((f"is {name}" for name in found), None)


def text_format(text: str) -> str | None:
    """The same for text that is not a table."""
    head = text[:2000].lstrip()
    found = (name for mark, name in _TEXT.items() if re.match(mark, head, re.DOTALL))
    return next((f"is {name}" for name in found), None)


def archive_format(members: Sequence[str]) -> str | None:
    """The same for a zip archive that is not a workbook."""
    folders = {name.partition("/")[0] for name in members}
    if "xl" in folders or {"mimetype", "content.xml"} <= folders:
        return None
    if "word" in folders:
        return f"is a Word document. {_ASK}"
    if any(name.endswith(".iwa") for name in members):
        return "is an Apple Numbers document. Export it as xlsx or CSV"
    return "is a zip archive, not a workbook. Unpack it, and give the file inside"
