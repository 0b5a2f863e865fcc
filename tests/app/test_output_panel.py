from app_users import CHAIN


def output(planner, buffers=0):
    return planner.calls.output(planner.line, planner.state["scenario"]["id"], buffers)


def test_the_demand_and_the_time_are_the_scenarios(planner):
    planner.open(CHAIN)
    planner.edit("conditions", demand="380", available_time="1 h", efficiency="90%")
    assert (
        output(planner)["headline"] == "The line makes 360 pieces in the available time, 20 short of the demand of 380."
    )


def test_a_balance_that_cannot_be_simulated_says_why(planner):
    planner.open(CHAIN)
    planner.edit("close_station", station=2)
    assert "Task E is in no station" in output(planner)["findings"][0]
