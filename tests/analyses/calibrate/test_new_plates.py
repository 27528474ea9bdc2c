"""What a plate's local damage says of the place that was read, and of the plate that replaces it."""

import tankframe
from support import only, surveyed

COURSE = only({"use": "hoop-strength", "elements": ["course-2"]}) | {"horizon": 100}
SOUND = [6.9, 6.9, 7.0, 6.9, 6.8, 6.9, 7.0, 6.9, 6.9, 6.9, 6.9]


def test_a_new_plate_does_not_inherit_one_thin_spot(tmp_path):
    renewed = COURSE | {"tank.age": 10, "tank.history": [{"at": 10, "element": "course-2", "repair": "full"}]}
    sound, spotted = (
        tankframe.assess(surveyed(tmp_path, [("course-2", 10, [*SOUND, last])], renewed)).system.remaining_life
        for last in (6.9, 4.6)
    )
    assert 6 < spotted < sound


def test_a_scanned_thin_place_is_as_sure_as_its_own_reading(tmp_path):
    """The mean of four such readings is unsure by 0.4 mm, and the thin one still has 0.7 mm to spare."""
    study = surveyed(
        tmp_path, [("course-2", 30, [7.9, 7.9, 7.9, 6.4])], COURSE | {"tank.courses.1.thickness": 8}, scanned_share=1
    )
    assert tankframe.assess(study).system.failure_probability[0] < 1e-3
