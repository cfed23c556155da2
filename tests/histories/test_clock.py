from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest
from history_cases import from_file, from_text, typed
from spectrum_cases import blocks, calculate, case, findings, life, refusal

from fatiguekb.errors import InputError
from fatiguekb.histories.channel import Channel
from fatiguekb.tables.column import Column
from fatiguekb.tables.table import Request, Table

WAVE = [-300, 300, -300, 300, -300]
HOURS_A_SECOND = life(300) / 2 / 3600  # of a pass of the two cycles


def log(heading, times, values=WAVE):
    return f"{heading},s [MPa]\n" + "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))


def stamped(form, start, seconds):
    return [(start + timedelta(seconds=second)).strftime(form) for second in seconds]


FORMS = [
    ("TIMESTAMP", "%Y-%m-%d %H:%M:%S"),
    ("when", "%Y-%m-%dT%H:%M:%S.%fZ"),
    ("time", "%Y-%m-%dT%H:%M:%S+01:00"),
    ("Date/Time", "%Y/%m/%d %H:%M:%S"),
    ("Zeit", "%d.%m.%Y %H:%M:%S"),
    ("time", "%d/%m/%Y %H:%M:%S"),
    ("time", "%m/%d/%Y %I:%M:%S %p"),
    ("time", "%d/%m/%y %H:%M:%S"),
    ("time", "%d-%b-%Y %H:%M:%S"),
    ("time", "%H:%M:%S"),
    ("Date,Time", "%Y-%m-%d,%H:%M:%S"),
    ("Datum,Uhrzeit", "%d.%m.%Y,%H:%M:%S"),
    ("Time,Date", "%H:%M:%S,%m/%d/%Y"),
]


@pytest.mark.parametrize("start", [datetime(2021, 2, 3, 9, 10), datetime(2021, 2, 3, 23, 59, 58)])
@pytest.mark.parametrize(("heading", "form"), FORMS)
def test_stamps_give_hours_and_show_a_gap(tmp_path, heading, form, start):
    result = calculate(from_text(tmp_path, log(heading, stamped(form, start, range(5)))))
    assert result.values["life_hours"] == pytest.approx(4 * HOURS_A_SECOND)
    words = refusal(from_text(tmp_path, log(heading, stamped(form, start, [0, 1, 2, 7203, 7204]))))
    assert "between row 4 and row 5" in words
    assert "7201 s (2 h)" in words


def test_a_whole_day_is_missed_by_the_time_alone_but_not_with_its_date(tmp_path):
    times = stamped("%d.%m.%Y,%H:%M:%S", datetime(2021, 2, 3, 9), [0, 1, 2, 86403, 86404])
    assert "86401 s" in refusal(from_text(tmp_path, log("Date,Time", times)))


def test_a_workbook_with_date_and_time_apart(tmp_path):
    moments = [datetime(2021, 2, 3, 9, 0, second) + timedelta(days=second // 3) for second in range(5)]
    columns = {"Date": [one.date() for one in moments], "Time": [one.time() for one in moments], "s [MPa]": WAVE}
    pl.DataFrame(columns).write_excel(tmp_path / "a.xlsx")
    assert "86401 s" in refusal(from_file(tmp_path, "a.xlsx"))


@pytest.mark.parametrize(
    ("times", "why"),
    [([f"0{day}/05/2024" for day in range(1, 6)], "day and month"), ([f"09:1{n}.5" for n in range(5)], "form")],
)
def test_times_that_cannot_be_checked_say_so(tmp_path, times, why):
    result = calculate(from_text(tmp_path, log("time", times)))
    assert why in findings(result)["times-unchecked"]
    assert "life_hours" not in result.values


@pytest.mark.parametrize(
    "times",
    [[n + 50 * (n // 10) for n in range(100)], [n // 10 + 9 * (n >= 70) for n in range(100)]],
    ids=["many segments", "coarse stamps"],
)
def test_gaps_that_could_pass_for_uneven_steps(tmp_path, times):
    assert "samples are missing" in refusal(from_text(tmp_path, log("t [s]", times, WAVE[:2] * 50)))


@pytest.mark.parametrize("heading", ["sec", "secs", "msec", "ms"])
def test_a_bare_unit_of_time_heads_the_times(tmp_path, heading):
    assert "samples are missing" in refusal(from_text(tmp_path, log(heading, [0, 1, 2, 7203, 7204])))


def test_dates_alone_give_no_duration(tmp_path):
    result = calculate(from_text(tmp_path, log("Date", ["2024-05-01"] * 3 + ["2024-05-02"] * 2)))
    assert "too coarse" in result.sections["spectrum"]["times"]["about"]
    assert "life_hours" not in result.values


def test_a_channel_goes_by_its_own_clock():
    columns = [Column("t", "t", "s", 1, samples=4), Column("x", "x", "s", 2, samples=4)]
    columns.append(Column("F", "F", "N", 3, samples=4, clock=2))
    frame = pl.DataFrame({"1": [0.0, 1, 2, 3], "2": [0.0, 1, 2, 9], "3": [1.0, 2, 1, 2]})
    table = Table(Request("a.mf4"), columns, lambda _: iter([(np.arange(1, 5), frame)]))
    with pytest.raises(InputError, match="between row 3 and row 4, column 'x': The time jumps by 7 s"):
        list(Channel(table, None).read())


@pytest.mark.parametrize(
    ("heading", "keys", "seconds"),
    [
        ("time [s]", {}, 4),
        ("Time (ms)", {}, 0.004),
        ("t [min]", {}, 240),
        ("time_ms", {}, 0.004),
        ("time [µs]", {}, 4e-6),
        ("time", {"time_unit": "min"}, 240),
        ("time", {"sample_rate": "0.5 kHz"}, 0.008),
        ("time [s]", {"sample_rate": "1 Hz"}, 4),
        ("time", {}, None),
        ("times", {}, None),
        ("time [s]", {"time": False}, None),
    ],
)
def test_the_unit_of_time_is_read_and_never_guessed(tmp_path, heading, keys, seconds):
    values = calculate(from_text(tmp_path, log(heading, range(5)), **keys)).values
    assert values.get("life_hours") == (seconds and pytest.approx(seconds * HOURS_A_SECOND))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sample_rate": "50 Hz"}, "the file's own is 1 Hz"),
        ({"sample_rate": 50}, "has no unit"),
        ({"sample_rate": "0 Hz"}, "above zero"),
        ({"time_unit": "ms"}, "headed 'time [s]'"),
        ({"time_unit": "s", "time": False}, "no column of times"),
    ],
)
def test_keys_that_contradict_the_file(tmp_path, keys, words):
    assert words in refusal(from_text(tmp_path, log("time [s]", range(5)), **keys))


def test_a_duration_outranks_a_speed():
    source = typed(WAVE, sample_rate="2 Hz") | {"service": {"speed": "1500 rpm"}}
    result = calculate(source)
    assert result.values["life_hours"] == pytest.approx(2 * HOURS_A_SECOND)
    assert result.to_dict()["values"]["life_hours"]["inputs"] == ["repeats", "history_duration"]
    assert "history-and-speed" not in findings(result)


@pytest.mark.parametrize(("more", "passes"), [({}, 36_000), ({"design_repeats": 50_000}, 50_000)])
def test_a_design_time_is_passes_of_the_duration(more, passes):
    result = calculate(typed([0, 300, -300, 0], {"design_life": "30 h", **more}, sample_rate="1 Hz"))
    assert result.values["design_damage"] == pytest.approx(passes / life(300))


def test_a_design_time_needs_a_duration():
    source = typed(WAVE, {"design_life": "30 h"}) | {"service": {"speed": "1500 rpm"}}
    assert "needs the duration of the history" in refusal(source)
    source["given"] |= {"history_duration": "1 h"}
    assert calculate(source).values["required_repeats"] == pytest.approx(30)
    assert "this load is none" in refusal(case(axial=blocks((300, 0, 5)), given=source["given"]))


def test_a_design_time_with_an_open_block():
    source = case({"design_life": "30 h"}, axial=blocks((300, 0, 5), (250, 0, None)), service={"speed": "9 Hz"})
    assert "no pass that design_life" in refusal(source)
