import csv
import gzip
import io
import os
import pty
import select
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import bpe
from bpe.batches.cactus import cactus
from bpe.batches.cells import count_cell, message_cell, name_cell
from bpe.batches.table import COLUMNS, open_table
from bpe_core.numbers.rationals import format_integer
from scripts.generators.random_problems import TASKS, random_problem
from scripts.loopback import alive, descendants, eventually, jobs_under, started
from scripts.oracles import brute_force
from tests.support import BPE, GATE, hard_to_count, run_bpe

# Written by the first release. Every later one must open it, and find the file done.
FORMAT_1 = (
    "file\tstatus\tcount\tlog10\tvariables_before\tclauses_before\tliterals_before\t"
    "variables_after\tclauses_after\tliterals_after\tseconds\tpeak_mb\tmessage\toutput\tkey\tformat\n"
    "a.cnf\tok\t5\t0.698970004336019\t4\t4\t9\t0\t0\t0\t1234.000\t30.0\t\t\t"
    "sha256:29f37c1c108ebc23060ccc02f1e85449d194f13df9a1b46f10dfdead4e61078d\t1\n"
)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def table(name="out/results.tsv"):
    with open(name, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len({row["file"] for row in rows}) == len(rows)
    return {row["file"]: row for row in rows}


def test_command_gives_each_file_a_row_whatever_becomes_of_the_others():
    write(
        {
            "in/a/x.cnf": GATE,
            "in/b/x.cnf.gz": gzip.compress(b"p cnf 70 0\n"),
            "in/none.cnf": "p cnf 1 3\n1 0\n-1 0\n",
            "in/bad.cnf": "p cnf 1 1\n1 x 0\n",
            "in/hard.cnf": hard_to_count().to_dimacs(),
            "in/notes.txt": "words side by side",
        }
    )
    os.mkfifo("in/pipe.cnf")
    os.symlink("..", "in/a/loop")
    done = run_bpe("batch", "in", "in/a/x.cnf", "-o", "out", "--timeout=1.5", "--plot")
    assert (done.returncode, done.stdout) == (0, "")
    assert "3 ok, 1 timeout, 0 memory, 2 error" in done.stderr
    assert "in/notes.txt" in done.stderr
    rows = table()
    assert {file: (row["status"], row["count"]) for file, row in rows.items()} == {
        "in/a/x.cnf": ("ok", "5"),
        "in/b/x.cnf.gz": ("ok", f"'{2**70}"),
        "in/none.cnf": ("ok", "0"),
        "in/bad.cnf": ("error", ""),
        "in/pipe.cnf": ("error", ""),
        "in/hard.cnf": ("timeout", ""),
    }
    gate = rows["in/a/x.cnf"]
    assert (gate["log10"], gate["literals_before"]) == ("0.698970004336019", "9")
    assert int(gate["literals_after"]) < 9
    assert float(gate["peak_mb"]) > 1
    assert rows["in/hard.cnf"]["variables_before"] == "400"
    assert rows["in/bad.cnf"]["message"].startswith("line 2: ")
    assert rows["in/none.cnf"]["message"]
    assert Path("out/cactus.png").read_bytes().startswith(b"\x89PNG")


def test_counts_and_reduced_files_match_brute_force_and_equal_names_do_not_collide():
    problems = {
        f"in/{task}/{seed}/x.cnf": random_problem(seed, task) for task in TASKS for seed in range(5)
    }
    write({name: problem.to_dimacs() for name, problem in problems.items()})
    expected = {name: brute_force.count(problem) for name, problem in problems.items()}
    counted = bpe.batch("in", "counted", exact=True)
    assert {row["file"]: Fraction(row["count"]) for row in counted} == expected
    reduced = bpe.batch(".", "out", preprocess=True)
    found = {row["file"]: brute_force.count(bpe.read(f"out/{row['output']}")) for row in reduced}
    assert found == expected
    # Its own output is no input, and a reduced file that is gone is made again.
    Path("out", reduced[3]["output"]).unlink()
    again = bpe.batch(".", "out", preprocess=True)
    assert again[:3] + again[4:] == reduced[:3] + reduced[4:]
    assert Path("out", reduced[3]["output"]).exists()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_killed_batch_leaves_no_process_and_is_resumed(number):
    write({"in/a.cnf": GATE, "in/b.cnf": hard_to_count().to_dimacs(), "in/c.cnf": "p cnf 3 0\n"})
    results = Path("out/results.tsv")
    with started(["bpe", "batch", "in", "-o", "out", "--jobs=1"], Path("log")) as command:
        eventually(lambda: results.exists() and "in/a.cnf" in results.read_text())
        eventually(lambda: jobs_under(command.pid))
        family = descendants(command.pid)
        command.send_signal(number)
        assert command.wait(60) == (130 if number == signal.SIGINT else -number)
        eventually(lambda: not alive(family))
    first = table()["in/a.cnf"]
    with open(results, "a") as file:
        file.write("in/c.cnf\tok\t12")
    write({"in/b.cnf": "p cnf 2 0\n"})
    rows = bpe.batch("in", "out", jobs=1)
    assert [row["count"] for row in rows] == ["5", "4", "8"]
    assert list(table().values()) == rows
    assert rows[0] == first


def test_terminal_gets_a_bar_with_the_share_of_files_done():
    write({"a.cnf": GATE, "hard.cnf": hard_to_count().to_dimacs()})
    screen, terminal = pty.openpty()
    command = [*BPE, "batch", ".", "-o", "out", "--jobs=1"]
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as child:
        os.close(terminal)
        shown = b""
        while b"50%" not in shown and select.select([screen], [], [], 60)[0] and len(shown) < 10**5:
            shown += os.read(screen, 4096)
        child.kill()
    os.close(screen)
    assert b"50%" in shown


def test_crashed_job_gets_a_row_without_a_key():
    write({"hard.cnf": hard_to_count().to_dimacs()})
    with started(["bpe", "batch", "hard.cnf", "-o", "out"], Path("log")) as command:
        eventually(lambda: jobs_under(command.pid))[0].kill()
        assert command.wait(60) == 0
    row = table()["hard.cnf"]
    assert (row["status"], row["key"]) == ("error", "")
    assert "signal 9" in row["message"]


def test_job_that_outgrew_its_share_of_memory_is_tried_again(monkeypatch):
    write({"a.cnf": GATE})
    with monkeypatch.context() as patch:
        patch.setattr("bpe.jobs.local_pool.memory_per_job", lambda slots: 5)
        assert bpe.batch("a.cnf", "out")[0]["status"] == "memory"
    assert bpe.batch("a.cnf", "out", jobs=1)[0]["count"] == "5"


def test_stored_table_is_skipped_until_content_or_options_change():
    write({"a.cnf": GATE, "b.cnf": GATE, "out/results.tsv": FORMAT_1})
    assert bpe.batch("a.cnf", "out", jobs=7)[0]["seconds"] == "1234.000"
    assert bpe.batch("b.cnf", "out", memory=5)[0]["status"] == "memory"
    assert bpe.batch("a.cnf", "out", show=[4])[0]["count"] == "2"
    assert table("out/superseded.tsv")["a.cnf"]["seconds"] == "1234.000"
    times = os.stat("a.cnf")
    write({"a.cnf": GATE.replace("3 4 0", "4 4 0")})
    os.utime("a.cnf", ns=(times.st_atime_ns, times.st_mtime_ns))
    assert bpe.batch("a.cnf", "out", show=[4])[0]["count"] == "1"
    assert set(table()) == {"a.cnf", "b.cnf"}


@pytest.mark.parametrize("spelling", ["{}/in", "in/../in", "link", "link/a.cnf"])
def test_file_named_by_another_path_keeps_its_one_row(spelling):
    write({"in/a.cnf": GATE, "other/a.cnf": GATE})
    os.symlink("in", "link")
    path = spelling.format(Path.cwd())
    first = bpe.batch("in", "out", preprocess=True)
    assert bpe.batch(path, "out", preprocess=True) == first
    assert bpe.batch([path, "other"], "out", show=[4])[0]["count"] == "2"
    assert set(table()) == {"in/a.cnf", "other/a.cnf"}
    assert list(table("out/superseded.tsv").values()) == first


def test_earlier_path_that_leads_nowhere_now_is_not_taken():
    write({"a.cnf": GATE, "out/results.tsv": FORMAT_1.replace("a.cnf", "gone/../a.cnf")})
    (row,) = bpe.batch("a.cnf", "out")
    assert (row["file"], row["count"]) == ("a.cnf", "5")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("my\town\tnotes", "line 1: these are not the columns"),
        (FORMAT_1.replace("\t1\n", "\t3\n"), "line 2: this release reads formats 1 and 2, not '3'"),
        (FORMAT_1.replace("\tok\t", "\t"), "line 2: the row is damaged: 16 cells are needed"),
        (FORMAT_1.replace("\tok\t", "\tOK\t"), "line 2: the row is damaged: 'OK' is no status"),
        (FORMAT_1.replace("1234.000", "1234,5"), "'1234,5' is no number of seconds"),
        (FORMAT_1.replace("\n", "\tmine\n"), "line 1: these are not the columns"),
        (FORMAT_1[:-1] + "\tmine", "line 2: the row is damaged"),
        (FORMAT_1.replace("a.cnf", "café.cnf"), "line 2: this is not UTF-8"),
    ],
)
def test_table_that_cannot_be_read_is_refused_and_left_alone(text, cause):
    write({"a.cnf": GATE, "out/results.tsv": text.encode("cp1252")})
    with pytest.raises(bpe.InputError, match=cause):
        bpe.batch("a.cnf", "out")
    assert Path("out/results.tsv").read_text("cp1252") == text


# With a row of an earlier run, which nothing would bring back.
TWO_ROWS = FORMAT_1 + FORMAT_1.splitlines(keepends=True)[1].replace("a.cnf", 'café, "b".cnf')


def quoted(text, quoting):
    file = io.StringIO()
    rows = (line.split("\t") for line in text.splitlines())
    csv.writer(file, "excel-tab", quoting=quoting).writerows(rows)
    return file.getvalue()


SAVED_TABLES = {
    "mark": TWO_ROWS.encode("utf-8-sig"),
    "utf-16": TWO_ROWS.replace("\n", "\r\n").encode("utf-16"),
    "cr": TWO_ROWS.replace("\n", "\r"),
    "no last line feed": TWO_ROWS[:-1],
    "some quotes": quoted(TWO_ROWS, csv.QUOTE_MINIMAL),
    "all quotes": quoted(TWO_ROWS, csv.QUOTE_ALL),
    "empty column": TWO_ROWS.replace("\n", "\t\n"),
    "empty rows": TWO_ROWS + "\t" * 15 + "\n \n\t",
}


@pytest.mark.parametrize("form", SAVED_TABLES)
def test_table_saved_by_another_program_keeps_every_row(form):
    write({"a.cnf": GATE, "out/results.tsv": SAVED_TABLES[form]})
    assert bpe.batch("a.cnf", "out")[0]["seconds"] == "1234.000"
    assert Path("out/results.tsv").read_bytes() == TWO_ROWS.encode()
    assert os.listdir("out") == ["results.tsv"]


def test_repeated_row_and_unfinished_line_are_kept_aside():
    repeat = FORMAT_1.splitlines(keepends=True)[1].replace("1234.000", "7.000")
    write({"a.cnf": GATE, "out/results.tsv": f"{FORMAT_1}{repeat}my note: é".encode()[:-1]})
    assert bpe.batch("a.cnf", "out")[0]["seconds"] == "7.000"
    aside = table("out/superseded.tsv")
    assert aside["a.cnf"]["seconds"] == "1234.000"
    assert aside[""]["message"] == "an unfinished line: my note: \\xc3"
    assert bpe.batch("a.cnf", "out", show=[4])[0]["count"] == "2"


def test_count_that_a_spreadsheet_rounded_is_counted_again():
    weighted = "p cnf 1 1\nc p weight 1 {} 0\nc p weight -1 1 0\n1 0\n".format
    shown_as = {
        "p cnf 45 0\n": "3.51844E+13",
        "p cnf 70 0\n": "1180591620717410000000",
        weighted("0.038155"): "3.82E-02",
        weighted("0.25"): "0",
        weighted("2.5"): "3",
        weighted("1.5"): "",
    }
    untouched = [
        GATE,
        "p cnf 1 2\n1 0\n-1 0\n",
        *map(weighted, ["0", "1", "-0.3", "1e-200", "1/3"]),
    ]
    write({f"in/{n:02}.cnf": text for n, text in enumerate([*shown_as, *untouched])})
    first = bpe.batch("in", "out", jobs=1)
    assert {row["status"] for row in first} == {"ok"}
    lines = [line.split("\t") for line in Path("out/results.tsv").read_text().splitlines()]
    for cells, count in zip(sorted(lines[1:]), shown_as.values(), strict=False):
        cells[COLUMNS.index("count")] = count
    write({"out/results.tsv": "".join("\t".join(cells) + "\r\n" for cells in lines)})
    done = run_bpe("batch", "in", "-o", "out", "--jobs=1")
    assert done.stderr.count("was changed in the table") == len(shown_as)
    assert [row["count"] for row in bpe.batch("in", "out")] == [row["count"] for row in first]
    assert [row["count"] for row in table("out/superseded.tsv").values()] == [*shown_as.values()]


@pytest.mark.parametrize(
    ("paths", "folder", "options", "cause"),
    [
        ("absent", "out", {}, "absent: cannot read"),
        ("empty", "out", {}, "no input"),
        ("a.cnf", "a.cnf", {}, "cannot write"),
        ("a.cnf", "", {}, "needs a name"),
        ("a.cnf", "out", {"engine": "none"}, "engine must be"),
        ("a.cnf", "out", {"preprocess": True, "exact": True}, "options of counting"),
        ("a.cnf", "out", {"timeout": 0}, "above 0"),
    ],
)
def test_bad_usage_is_refused_before_anything_is_written(paths, folder, options, cause):
    write({"a.cnf": GATE, "empty/README": ""})
    with pytest.raises(bpe.BpeError, match=cause):
        bpe.batch(paths, folder, **options)
    assert sorted(os.listdir()) == ["a.cnf", "empty"]


def test_second_batch_on_a_folder_is_refused():
    write({"a.cnf": GATE})
    with open_table(Path("out")), pytest.raises(bpe.InputError, match="another batch"):
        bpe.batch("a.cnf", "out")


def test_awkward_names_keep_a_row_each_and_a_huge_count_gets_a_file():
    names = [
        "=1+1.cnf",
        "-",
        "@x.cnf",
        '"q".cnf',
        "a\tb.cnf",
        "a\\tb.cnf",
        "a\nb.cnf",
        "\udcff.cnf",
    ]
    write(dict.fromkeys(names, GATE) | {"huge.cnf": "p cnf 200000 0\n"})
    *rows, huge = bpe.batch([*names, "huge.cnf"], "out")
    assert [row["count"] for row in rows] == ["5"] * len(names)
    assert len(table()) == len(names) + 1
    for line in Path("out/results.tsv").read_text(encoding="utf-8").splitlines():
        assert len(line.split("\t")) == len(COLUMNS)
        assert not any(cell.startswith(tuple('=+-@"')) for cell in line.split("\t"))
    assert huge["count"] == f"see {huge['output']}"
    assert Path("out", huge["output"]).read_text() == format_integer(2**200000) + "\n"
    assert bpe.batch([*names, "huge.cnf"], "out") == [*rows, huge]


def test_cells_are_guarded_only_where_a_spreadsheet_would_change_them():
    for name in ("a.cnf", "007.cnf", "/x/=y", "../a", "dir/é.cnf.xz", "e1", "./1", "#1.cnf"):
        assert name_cell(name) == name
    for name in ("=a.cnf", "+a.cnf", " =a.cnf", "'a.cnf", "007", "1.e5", "TRUE", "1/2", "#N/A"):
        assert name_cell(name) == f"./{name}"
    for count in ("0", "9" * 15, "3.05e-1", "-2e+0"):
        assert count_cell(count) == count
    for count in ("1" + "0" * 15, "1.234567890123456e-1", "1e-400", "1/2", "-1/2"):
        assert count_cell(count) == f"'{count}"
    messages = {"": "", "a\tb": "a\\tb", "=x": "'=x", "1.cnf: line 2": "1.cnf: line 2"}
    assert {text: message_cell(text) for text in messages} == messages


def test_cactus_shows_the_finished_files_by_time():
    rows = [("ok", "3"), ("timeout", "9"), ("ok", "1")]
    (axes,) = cactus([{"status": status, "seconds": seconds} for status, seconds in rows]).axes
    assert axes.lines[0].get_xydata().tolist() == [[1, 1], [2, 3]]


def python(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


WITHOUT_EXTRAS = """
import sys
extras = ["dask", "distributed", "fastapi", "matplotlib", "pydantic", "starlette", "uvicorn"]
sys.modules.update(dict.fromkeys(extras))
from bpe.cli.main import main
main()
"""


@pytest.mark.parametrize(
    ("arguments", "extra"),
    [
        ("batch a.cnf -o out", None),
        ("batch a.cnf -o out --plot", "plot"),
        ("count -q a.cnf --cluster tcp://127.0.0.1:0", "cluster"),
        ("serve --port 0", "serve"),
    ],
)
def test_plain_install_needs_no_extra_and_names_a_missing_one(arguments, extra):
    write({"a.cnf": GATE})
    done = python(WITHOUT_EXTRAS, *arguments.split())
    assert done.returncode == (2 if extra else 0)
    assert done.stderr.count("\n") == 1
    assert (f"pip install '.[{extra}]'" if extra else "1 ok") in done.stderr


def test_count_loads_nothing_of_the_runner():
    write({"a.cnf": GATE})
    code = "import sys, bpe.cli.main as m; m.run(['count', 'a.cnf']); print(*sys.modules)"
    loaded = python(code).stdout.split()
    assert "bpe.api.count" in loaded
    assert not {"bpe.jobs", "bpe.batches", "bpe.cluster", "bpe.service.app", "psutil"} & {*loaded}


def test_command_says_that_rows_hold_warnings(tmp_path):
    (tmp_path / "max.cnf").write_text("p cnf 2 1\nc max 1 0\n1 2 0\n")
    done = run_bpe("batch", tmp_path / "max.cnf", "-o", tmp_path / "out")
    assert "warning in the column 'message': 1" in done.stderr


def test_compiled_circuits_are_counted(tmp_path):
    circuit = bpe.compile([[1, 2], [-1, 3]])
    circuit.save(saved := tmp_path / "saved")
    circuit.write(text := tmp_path / "text.nnf")
    assert bpe.batch(saved, tmp_path / "a")[0]["count"] == "4"
    assert bpe.batch(text, tmp_path / "b", variables=4)[0]["count"] == "8"


def test_folder_is_searched_for_kconfig_models(tmp_path):
    (tmp_path / "kettle.model").write_text("def(A)|def(B)\n")
    assert [row["count"] for row in bpe.batch(tmp_path, tmp_path / "out")] == ["3"]
