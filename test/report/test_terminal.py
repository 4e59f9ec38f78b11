"""Progress, where standard error is no terminal."""

import time

from rmpis_ros.report.terminal import progress


def test_slow_work_gets_a_line_at_each_new_tenth(capsys):
    with progress("reading") as report:
        time.sleep(1.1)
        for fraction in (0.05, 0.31, 0.39, 0.7):
            report(fraction)
    assert tuple(capsys.readouterr()) == ("", "reading: 30%\nreading: 70%\n")
