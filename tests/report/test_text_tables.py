from harness.report.blocks import Table, cell
from harness.report.text_tables import as_latex, as_markdown
from harness.report.wording import percent

TABLE = Table("t", "100% sure", ["Name", "n"], [["a_b|<i>\n\\input{x} & $", cell(1200)]])


def test_markdown_keeps_text_as_text():
    assert as_markdown(TABLE).splitlines()[-2:] == [
        "| :--- | ---: |",
        r"| a_b\|\<i\> \\input{x} \& \$ | 1,200 |",
    ]


def test_latex_keeps_text_as_text():
    text = as_latex(TABLE)
    assert r"\caption{100\% sure}" in text
    assert (
        r"a\_b\textbar{}\textless{}i\textgreater{} \textbackslash{}input\{x\} \& \$ & 1,200 \\"
        in text
    )


def test_a_percentage_is_not_rounded_to_none_or_all():
    shares = (0, 2e-6, 0.1234, 0.99999, 1)
    assert [percent(s) for s in shares] == ["0%", "0.0002%", "12.3%", "over 99.9%", "100%"]
