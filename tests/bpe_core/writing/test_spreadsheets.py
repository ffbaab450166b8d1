import pytest

from bpe_core.writing.spreadsheets import text_cell


@pytest.mark.parametrize(
    "text",
    [
        *(
            "e1",
            "E12",
            "e1e2",
            "1e",
            "e-1",
            "am1",
            "PM2.5",
            "2a",
            "1_2",
            "1+2",
            "[1]",
            "#1",
            "8 GB",
        ),
        *("marker1", "decoder3", "mayor2", "junction4", "may", "x=1", "true1", "4x4", "0x1F", ""),
    ],
)
def test_text_that_a_spreadsheet_leaves_alone_is_not_guarded(text):
    assert text_cell(text) == text


@pytest.mark.parametrize(
    "text",
    [
        *("=a", "+a", "-a", "@a", '"a', "'a", " =a", "True", "FALSE", "#N/A", "#DIV/0!"),
        *("7", "007", "1e5", "2E-3", "1.5", ".5", "1,000", "50%", "$5", "5 €", "(5)", "1 1/2"),
        *("1-2", "1/2", "1.2.2020", "2020-01-02T10:00", "1:30", "3pm", "3 p"),
        *("SEPT2", "MARCH1", "Dec-1", "1-Mar", "2 may 2020"),
    ],
)
def test_text_that_a_spreadsheet_runs_or_converts_is_guarded(text):
    assert text_cell(text) == f"'{text}"
