"""A takt time that comes from the demand follows the demand."""

import pytest
from app_users import CHAIN, Planner

MODELS = (
    "{pace}\nMix,demand\n\nModel,Demand\nCity,200\nCargo,100\n\n"
    "Task,City (s),Cargo (s),Predecessors,Station\nA,40,40,,1\nB,30,60,A,1\nC,50,50,B,2\n"
)
FROM_DEMAND = MODELS.format(pace="Available time,7.5 h")


def pace(planner):
    form = planner.state["form"]
    return planner.plan.conditions.cycle_time, form["demand"], form["available_time"], form["efficiency"]


def test_a_files_takt_time_follows_its_models_demand(planner, data):
    assert pace(planner.open(FROM_DEMAND)) == (90, "300", "7.5 h", "")
    assert planner.board["verdict"]["label"] == "Valid" and "follows" in planner.state["mix_note"]
    restarted = Planner(data, planner.line)
    restarted.edit("conditions", mix=["300", "150"])
    assert pace(restarted) == (60, "450", "7.5 h", "")
    assert restarted.board["verdict"]["label"] == "Not valid"
    restarted.edit("undo")
    assert pace(restarted) == (90, "300", "7.5 h", "")


def test_it_follows_when_all_settings_are_sent_again(planner):
    form = planner.open(FROM_DEMAND).state["form"]
    planner.edit("conditions", **form | {"cycle_time": "", "mix": ["400", "200"]})
    assert pace(planner) == (45, "600", "7.5 h", "")


def test_a_demand_of_its_own_leaves_the_mix_as_shares(planner):
    planner.open(FROM_DEMAND).edit("conditions", demand="270", mix=["2", "1"])
    planner.edit("conditions", mix=["50", "50"])
    assert pace(planner) == (100, "270", "7.5 h", "") and "only each model's share" in planner.state["mix_note"]
    planner.edit("conditions", demand="")
    assert pace(planner) == (270, "100", "7.5 h", "")


def test_a_typed_takt_time_stays_until_an_available_time_is_entered(planner):
    planner.open(MODELS.format(pace="Cycle time (s),90")).edit("conditions", mix=["300", "150"])
    assert pace(planner) == (90, "", "", "") and "fixed" in planner.state["mix_note"]
    planner.edit("conditions", cycle_time="", demand="", available_time="8 h", efficiency="75%")
    assert pace(planner) == (48, "450", "8 h", "75%")
    planner.edit("conditions", cycle_time="95")
    planner.edit("conditions", mix=["1", "2"])
    assert pace(planner) == (95, "", "", "")


@pytest.mark.parametrize(
    ("available", "efficiency", "shown"),
    [("7:20", "85%", ("440 min", "85%")), ("27000", "0.925", ("7.5 h", "92.5%")), ("1001 s", "1", ("1001 s", ""))],
)
def test_a_files_demand_is_kept_as_it_can_be_typed_again(planner, available, efficiency, shown):
    def table(demand):
        return CHAIN.replace("Cycle time,10", f"Demand,{demand}\nAvailable time,{available}\nEfficiency,{efficiency}")

    expected = pace(planner.open(table(70)))
    assert expected[1:] == ("70", *shown)
    planner.open(table(30)).edit("conditions", demand="70")
    assert pace(planner) == expected
