"""What follows from the one declaration of a setting or an attribute."""

import subprocess
import sys
import textwrap

import pytest

from salbsd.io.tables.vocabulary.features import feature_of
from salbsd.io.tables.vocabulary.headings import setting_of
from salbsd.model.fields import ATTRIBUTES, SETTINGS
from salbsd.project.conditions import CHANGEABLE, Conditions

INVENTED = """
from salbsd.model import fields
from salbsd.model.declaration import LineSetting, Needs, TaskAttribute
from salbsd.model.value_kinds import Number

AREAS = TaskAttribute(
    "areas", version=3, label="Area", kind=Number(), unit="m2", blank=0, column="area", switch="max_area",
    heading="Area", headings="area, floor space", help="The column of areas.", note="The task's floor space.",
    meaning="each task's area", if_missing="no task takes any",
)
MAX_AREA = LineSetting(
    "max_area", version=3, label="Area a station", kind=Number(), needs=Needs("areas", None, "max_area needs areas"),
    heading="Max area", headings="{MOST} area", help="The most area.", note="The most area.", group="Space",
    phrase="an area of {typed}", fact=("Area", "at most {typed}"),
)
fields.DECLARATIONS += (AREAS, MAX_AREA)
for table, new in (fields.ATTRIBUTES, AREAS), (fields.SWITCHED_ATTRIBUTES, AREAS), (fields.SETTINGS, MAX_AREA):
    table[new.name] = fields.DECLARED[new.name] = new
    fields.FIELDS[new.name], fields.OPTIONAL[new.name] = new.shape, new.default

import salbsd
from salbsd.model.declaration import check_declared

plain_init = salbsd.Instance.__init__

def init(self, *args, areas=None, max_area=None, **others):  # in place of two more keywords in the constructor
    plain_init(self, *args, **others)
    given = {"areas": areas, "max_area": max_area}
    self.__dict__.update(check_declared([AREAS, MAX_AREA], given, self.task_names))

salbsd.Instance.__init__ = init
"""


@pytest.mark.parametrize("name", SETTINGS)
def test_the_label_that_is_written_is_read(name):
    assert setting_of(SETTINGS[name].full_heading) == name


@pytest.mark.parametrize("attribute", ATTRIBUTES.values(), ids=ATTRIBUTES)
def test_the_heading_that_is_written_is_read(attribute):
    assert feature_of(attribute.full_heading) == attribute.column


def test_a_scenario_holds_each_setting_of_its_form():
    for name, setting in CHANGEABLE.items():
        assert getattr(Conditions(), name) == setting.default


def test_an_invented_attribute_and_its_limit_need_only_their_declarations(tmp_path):
    (tmp_path / "line.csv").write_text("Task,Time,Predecessors,Floor space\nA,4,,1.5\nB,7,A,\nC,5,A,2\n")
    (tmp_path / "bad.csv").write_text("Task,Time,Predecessors,Area\nA,4,,big\n")
    trial = """
        import json
        from click.testing import CliRunner
        from salbsd import io
        from salbsd.app.views import form_fields
        from salbsd.cli.info import command
        from salbsd.io.tables.writing.template import TEMPLATE_SHEETS

        assert "Floor space" in " ".join(io.load("line.csv").notes)
        loaded = io.load("line.csv", cycle_time=12, max_area="2.5")
        line = loaded.instance
        assert (line.areas, line.max_area) == ((1.5, 0, 2), 2.5) and "an area of 2.5" in loaded.summary
        assert json.loads(line.to_json())["areas"] == [1.5, 0, 2]
        for name in "saved.json", "saved.csv", "saved.xlsx":
            salbsd.write(line, name)
            assert salbsd.read(name) == line != line.replace(areas=[1, 1, 1]), name
        assert "at most 3" in CliRunner().invoke(command, ["line.csv", "--max-area", "3"]).output
        fault = CliRunner().invoke(command, ["bad.csv", "--max-area", "3"]).exception
        assert "(cell D2): the area 'big' is not a number of 0 or more" in str(fault), fault
        sheets = dict(TEMPLATE_SHEETS)
        assert "Area" in sheets["Tasks"][0] and ["Max area"] in sheets["Settings"]
        assert form_fields()[-1]["label"] == "Area a station"
    """
    program = INVENTED + textwrap.dedent(trial)
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
