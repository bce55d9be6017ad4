import pytest

from ik_codegen.support.resources import EXAMPLES
from tests.support.processes import run_command

Y_FORWARD = """
kind = "planar"
geometry.links = [80, 80]
joints = [
    { pin = 3, pulses = [[45, 1000], [135, 2000]], home = 90 },
    { pin = 5, pulses = [[-45, 1000], [45, 2000]] },
]
"""


def test_it_says_in_words_where_an_arm_with_y_forward_works(tmp_path):
    (tmp_path / "arm.toml").write_text(Y_FORWARD)
    said = run_command("check", tmp_path / "arm.toml").output
    assert "At home the tool is 160 mm to the left." in said
    assert "It works mostly to the left: about X -136 to 13" in said


@pytest.mark.parametrize(
    ("name", "home", "region"),
    [
        ("mearm", "148 mm ahead and 135 mm above the table", "mostly ahead"),
        ("delta", "on the base's axis and 77.1 mm above the table", "all round the base"),
        ("hexapod-leg", "below the table", "mostly"),
    ],
)
def test_it_says_where_a_preset_works(name, home, region):
    said = run_command("check", EXAMPLES / f"{name}.toml").output
    assert home in said and f"It works {region}" in said


@pytest.mark.parametrize(("encoding", "is_guess"), [("cp1251", True), ("utf-8", False)])
def test_a_name_in_a_code_page_is_said_to_be_a_guess(tmp_path, encoding, is_guess):
    (tmp_path / "arm.toml").write_text(f'name = "Рука"{Y_FORWARD}', encoding)
    assert ("save it as UTF-8" in run_command("check", tmp_path / "arm.toml").output) == is_guess


def test_solve_warns_of_a_pose_inside_a_linkages_margin():
    def said(*joints):
        return run_command("solve", EXAMPLES / "plotclock.toml", "--forward", *joints).stderr

    assert "must not make this pose" in said(68, -68)
    assert said(45, -45) == ""
