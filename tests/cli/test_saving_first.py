"""`bowline design` saves its design before it works out the curves, and adds them afterwards."""

from helpers import EXAMPLES, bowline

from engine.designing.designer import Designer
from engine.errors import StoreError
from engine.store import designs
from engine.store.database import Database

COMMAND = ("design", EXAMPLES / "template.csv", "--stations", 2, "--time-limit", 2, "--json")


def saved_answers():
    return set(designs.load(Database(), 1).answers)


def test_the_answers_that_were_printed_are_saved():
    bowline(*COMMAND)
    assert saved_answers() >= {"leverage", "buffer_curve", "people_curve"}


def test_ctrl_c_during_the_questions_leaves_the_design_saved(monkeypatch):
    def interrupt(designer, design):
        raise KeyboardInterrupt

    monkeypatch.setattr(Designer, "ask_all", interrupt)
    assert "Saved as design 1." in bowline(*COMMAND, code=130).stderr
    assert "leverage" not in saved_answers()


def test_a_store_that_refuses_the_answers_still_has_the_design(monkeypatch):
    def refuse(database, design_id, design):
        raise StoreError("The disk is full.")

    monkeypatch.setattr(designs, "update", refuse)
    done = bowline(*COMMAND)
    assert "Design 1 is saved" in done.stderr and '"design_id": 1' in done.stdout
    assert "leverage" not in saved_answers()
