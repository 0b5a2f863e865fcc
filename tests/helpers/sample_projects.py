"""An invented line for the tests of projects."""

import io
import warnings

from PIL import Image

from salbsd.project import Project

SHELF = """\
Cycle time (s),30
Tool change time (s),2

Task,Description,Time (s),Predecessors,Tool,Station,Fixed station
A,Unpack the sides,8,,Knife,10,
B,Press in the dowels,9,A,Mallet,10,
C,Join the shelves,12,B,Mallet,20,
D,Screw on the back,11,C,Driver,20,
E,Fit the feet,7,B,Driver,30,
F,Inspect and wrap,10,D; E,Knife,30,30
"""


def table(folder, text=SHELF, name="shelf.csv"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def shelf(folder, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The stations 10, 20 and 30")
        return Project.create(table(folder), **options)


def picture(colour="red", kind="PNG"):
    content = io.BytesIO()
    Image.new("RGB", (12, 8), colour).save(content, kind)
    return content.getvalue()
