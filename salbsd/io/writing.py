"""Saving a line, a balance, a result or a certificate."""

from salbsd.io.atomic import atomic_path, write_text
from salbsd.io.files import PathLike, as_path
from salbsd.io.formats import curves, documents
from salbsd.io.formats.alb.writer import alb_text
from salbsd.io.reading import load
from salbsd.io.tables.writing.writer import write_line
from salbsd.model import Certificate, InputError, Instance, Result, Solution, Sweep


def write(obj: Instance | Solution | Result | Sweep | Certificate, path: PathLike) -> None:
    """Save `obj` in the format that the suffix of `path` names. The file is replaced atomically.

    Parameters
    ----------
    obj
        A line, a balance, a result, a sweep over moves or a certificate.
    path
        ".json" takes any of them. ".alb", ".csv" and ".xlsx" take a line. All of them read back.

    Raises
    ------
    InputError
        If the format cannot hold `obj`, or the file cannot be written. An existing file then stays as it was.
    """
    target = as_path(path)
    suffix = target.suffix.lower()
    if suffix == ".json":
        document = curves.curve_document(obj) if isinstance(obj, Sweep) else documents.document(obj)
        write_text(target, documents.render(document))
    elif suffix not in (".alb", ".csv", ".xlsx"):
        raise InputError(f"cannot write {target}: the name must end in .json, .alb, .csv or .xlsx")
    elif not isinstance(obj, Instance):
        raise InputError(f"cannot write {target}: salbsd.write saves only an Instance as {suffix}. Use .json")
    elif suffix == ".alb":
        with atomic_path(target) as temporary, temporary.open("w", encoding="ascii", newline="") as file:
            file.writelines(alb_text(obj))
    else:
        write_line(obj, target, load)
