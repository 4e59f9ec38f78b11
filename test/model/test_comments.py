"""`fit --like` keeps what a person wrote beside the keys."""

import yaml

from support.tables import noisy_rows, write_rows

OLD = """\
# Our survey boat. Ask before you change it.
format: 2
classes: [boat, buoy, whale]
penalties:  # agreed in May
  boat: [0, 1, 1]
  buoy: [1, 0, 1]
  whale: [9, 9, 0]  # never hit one
budget: 2  # the battery allows no more
sensors:
  # On the mast.
  - name: heat  # the new one
    health: "ir #2: *"
    type: std_msgs/Float64
    # Measured on the bench.
    rate: 10
    bins: [0,
           1]  # by eye
    likelihood: [[0.2, 0.3, 0.5], [0.2, 0.3, 0.5], [0.2, 0.3, 0.5]]
  - name: lookout
    groups: []
    accuracy: 0.8  # on a good day
# The end.
"""


def test_each_comment_stays_with_its_key_however_often_it_is_fitted(rmpis, tmp_path):
    table, path = write_rows(tmp_path / "log.csv", noisy_rows(200, 0)), tmp_path / "boat.yaml"
    path.write_text(OLD)
    for _ in range(2):
        assert rmpis("fit", table, "--label", "kind", "--like", path, "-o", path).code == 0
        text = path.read_text()
        for part in (
            "# Our survey boat. Ask before you change it.\nformat: 2\n",
            "penalties:  # agreed in May\n",
            "[9, 9, 0]  # never hit one\n",
            "budget: 2  # the battery allows no more\n",
            "  # On the mast.\n  - name: heat  # the new one\n",
            "    # Measured on the bench.\n    rate: 10\n",
            "    # by eye\n    bins:",
            "  # on a good day\n  - name: lookout\n",
            "# The end.\n",
            "Fitted by",
            "#2",
        ):
            assert text.count(part) == 1, part
        assert yaml.safe_load(text)["sensors"][0]["health"] == "ir #2: *"
