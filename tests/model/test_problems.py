from globe.model.problems import Problem, Problems


def test_a_repeated_fault_is_listed_ten_times_and_then_counted():
    problems = Problems()
    for line in range(1, 2001):
        problems.add(line, "bad {}", line)
        problems.add_once(line + 5000, "unsupported")
    assert list(problems) == [
        *(Problem(line, f"bad {line}") for line in range(1, 11)),
        Problem(11, "bad 11 (and 1,989 more like it)"),
        Problem(5001, "unsupported"),
    ]


def test_quoted_text_is_one_short_printable_line():
    problems = Problems()
    problems.add(3, "bad {}", "{a}\n\x1b[2J" + "x" * 999)
    assert [problem.describe("a.kml") for problem in problems] == [f"a.kml: line 3: bad {{a}} ?[2J{'x' * 49}..."]
