"""What the viewer's controls do to the mechanism, against closed forms."""

import numpy as np
import pytest

import oloid
from oloid.visual.geometry.body_poses import path_of
from oloid.visual.scenes.lookup import find_scene
from oloid.visual.viewer.control_panel import with_every_layer
from oloid.visual.viewer.player import Player
from specimens.pictured import FOUR_BAR, LOCKING, OSCILLATOR, WHIRLER


def player_of(model):
    return Player(with_every_layer(find_scene(model)))


def angle_shown(player, body):
    rotation = player.sampled.motion[body][1][player.frame]
    return np.degrees(np.arctan2(rotation[1, 0], rotation[0, 0]))


def rocker_angle(crank_angle, crank=100, coupler=350, rocker=300):
    """The upper branch of a four-bar on a ground link of 400, in degrees."""
    to_pin = crank * np.exp(1j * np.radians(crank_angle)) - 400
    opening = np.arccos((abs(to_pin) ** 2 + rocker**2 - coupler**2) / (2 * abs(to_pin) * rocker))
    return np.degrees(np.angle(to_pin) - opening) % 360


def test_playing_follows_the_clock_at_the_chosen_speed_and_starts_again():
    player = player_of(oloid.loads(WHIRLER))
    player.advance(0.25)
    assert angle_shown(player, "arm") == pytest.approx(45)
    player.speed = 4
    player.advance(0.5 + 0.125)
    assert angle_shown(player, "arm") == pytest.approx(135)
    player.toggle_play()
    player.advance(0.1)
    assert angle_shown(player, "arm") == pytest.approx(135)


def test_arrows_are_the_velocity_acceleration_and_reaction():
    player = player_of(oloid.loads(WHIRLER))
    player.seek(0.5)
    arrows = {kind: arrows.vectors[player.frame, 0] for kind, arrows in player.sampled.arrows.items()}
    assert arrows["velocity"] == pytest.approx((-np.pi, 0, 0), abs=1e-9)
    assert arrows["acceleration"] == pytest.approx((0, -(np.pi**2), 0), abs=1e-9)
    assert arrows["reaction"] == pytest.approx((0, -2 * np.pi**2, 0), abs=1e-9)


@pytest.mark.parametrize("duration", [0.5, 4, 20])
def test_a_drives_slider_solves_the_loop_inside_and_outside_the_run(duration):
    player = player_of(oloid.loads(FOUR_BAR).with_changes(simulation={"duration": duration}))
    for angle in (90, 10.3, 180, 33):
        player.move_handle("motor", np.radians(angle))
        assert angle_shown(player, "output") == pytest.approx(rocker_angle(angle), abs=1e-7)
        assert np.degrees(player.handle_position("motor")) == pytest.approx(angle)
    assert not player.moving


def test_two_drives_move_apart():
    player = player_of("tumbling-machine")
    player.move_handle("shaft_motor", np.radians(60))
    player.move_handle("crank_motor", np.radians(30))
    barrel = player.scene.model.bodies["barrel"]
    centre = path_of(player.sampled.motion, "barrel", barrel.points["centre"])[player.frame]
    assert 1000 * centre == pytest.approx((121.561763, 384.073460, 10.622303), abs=1e-6)
    player.toggle_play()
    assert player.in_run and player.moving


def test_a_parameter_is_solved_at_the_same_moment():
    player = player_of(oloid.loads(FOUR_BAR))
    player.seek(1)
    player.set_parameter("rocker", 0.26)
    player.settle()
    assert angle_shown(player, "output") == pytest.approx(rocker_angle(90, rocker=260), abs=1e-7)
    assert player.written_overrides() == {"rocker": "260 mm"}
    player.reset()
    assert angle_shown(player, "output") == pytest.approx(109.7303, abs=1e-4)


def test_a_loop_that_cannot_close_shows_its_gap_and_closes_again():
    player = player_of(oloid.loads(FOUR_BAR, coupler="900 mm"))
    assert sum(np.linalg.norm(end - start) for start, end in player.gaps.values()) > 0.0999
    assert player.trouble and not player.moving
    player.set_parameter("coupler", 0.35)
    assert not player.gaps and not player.trouble and player.in_run


def test_a_value_that_the_model_refuses_leaves_it_as_it_was():
    player = player_of(oloid.loads(WHIRLER.replace("sphere: 0.12", "sphere: reach - 0.9")))
    player.set_parameter("reach", 0.8)
    assert "radius is -0.1 m" in player.status()
    assert player.scene.model.parameters["reach"] == 1 and player.in_run


def test_a_jam_ends_the_run_and_stops_the_slider():
    player = player_of(oloid.loads(FOUR_BAR, **LOCKING))
    assert "jam" in player.status()
    assert 90 * player.survey.times[-1] == pytest.approx(67.9757, abs=1e-3)
    player.move_handle("motor", np.radians(-30))
    assert player.trouble is None
    player.move_handle("motor", np.radians(-100))
    assert player.trouble is not None
    assert -67.9758 < angle_shown(player, "input") < -29.99


def test_a_linkage_without_drive_or_mass_is_moved_by_a_joint():
    model = oloid.loads(FOUR_BAR.replace(", mass: 1 kg, com: [k*crank/2, 0]", "").partition("drives:")[0])
    player = player_of(model)
    assert list(player.handles) == ["O"]
    player.move_handle("O", np.radians(90))
    assert angle_shown(player, "output") == pytest.approx(109.7303, abs=1e-4)


def test_a_start_position_does_not_hold_a_joint_against_the_hand():
    changes = {"drives": None, "initial": {"C": {"position": "120 deg"}}}
    player = player_of(oloid.loads(FOUR_BAR).with_changes(**changes))
    player.move_handle("O", np.radians(90))
    assert angle_shown(player, "output") == pytest.approx(109.7303, abs=1e-4)


def test_a_mode_shape_swings_about_the_equilibrium():
    player = player_of(oloid.loads(OSCILLATOR))
    player.show_mode(0)
    assert f"{10 / (2 * np.pi):.4g} Hz" in player.status()
    x = player.sampled.motion["block"][0][:, 0]
    assert x.mean() == pytest.approx(0.5, abs=1e-6) and np.ptp(x) > 0.01


def test_a_driven_mechanism_says_that_it_has_no_modes():
    player = player_of(oloid.loads(WHIRLER))
    player.show_mode(0)
    assert player.trouble is not None and player.in_run
