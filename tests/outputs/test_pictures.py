"""Photographs and logos: what is kept of them, and what is refused."""

import io

import pytest
from PIL import ExifTags, Image

import tankframe
from support import problems, study, write
from tankframe.inputs import pictures
from tankframe.inputs.files import confined_to
from tankframe.inputs.study.pictures import LOGO, read_pictures


def saved(image, kind, **options):
    stream = io.BytesIO()
    image.save(stream, kind, **options)
    return stream.getvalue()


@pytest.mark.parametrize(("kind", "is_logo", "size"), [("JPEG", False, (300, 1200)), ("PNG", True, (150, 600))])
def test_a_picture_is_upright_and_small_and_tells_nothing_else(kind, is_logo, size):
    image, exif = Image.new("RGB", (1600, 400), "white"), Image.Exif()
    image.paste("black", (0, 0, 200, 400))
    exif[ExifTags.Base.Orientation], exif[ExifTags.Base.Artist] = 6, "SECRET"
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSLatitudeRef] = "N"
    content = saved(image, kind, exif=exif, comment=b"SECRET", xmp=b"SECRET", icc_profile=b"SECRET")
    picture = pictures.picture_of(content, "a", is_logo=is_logo)
    shown = Image.open(io.BytesIO(picture.content))
    assert shown.size == size and shown.getpixel((50, 10)) == (0, 0, 0)
    assert not shown.getexif() and b"SECRET" not in picture.content and "icc_profile" not in shown.info


@pytest.mark.parametrize(("mode", "level", "grey"), [("RGBA", (0, 0, 0, 0), 255), ("I;16", 32768, 128)])
def test_clear_and_deep_pixels_keep_their_look(mode, level, grey):
    picture = pictures.picture_of(saved(Image.new(mode, (4, 4), level), "PNG"), "a", is_logo=True)
    assert Image.open(io.BytesIO(picture.content)).getpixel((1, 1)) == (grey,) * 3


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "there is no such file"),
        (b"%!PS-Adobe-3.0 EPSF-3.0", "is damaged, or is none of"),
        (saved(Image.effect_noise((64, 64), 50), "JPEG")[:1500], "is damaged"),
        (saved(Image.new("1", (5000, 5000)), "PNG"), "too many pixels"),
    ],
    ids=["missing", "no picture", "cut short", "too large"],
)
def test_a_bad_picture_stops_the_report_alone(tmp_path, content, said):
    if content:
        (tmp_path / "logo.jpg").write_bytes(content)
    loaded = study(write(tmp_path / "tank.yaml", "format: 1\nbase: rvs-400\ninspection: {logo: logo.jpg}"))
    with pytest.raises(tankframe.InputError, match=rf"logo\.jpg: inspection\.logo: .*{said}"):
        tankframe.report(loaded)


def test_a_picture_is_relative_to_the_file_that_states_it_and_stays_in_a_served_folder(tmp_path):
    write(tmp_path / "firm" / "base.yaml", "format: 1\nbase: rvs-400\ninspection: {logo: 'art\\logo.png'}")
    (tmp_path / "firm" / "art").mkdir()
    Image.new("RGB", (3, 2)).save(tmp_path / "firm" / "art" / "logo.png")
    loaded = study(write(tmp_path / "job" / "tank.yaml", "format: 1\nbase: ../firm/base.yaml"))
    assert read_pictures(loaded.to_dict())[LOGO].width == 3
    with confined_to(tmp_path / "job"), pytest.raises(tankframe.InputError, match="outside the folder"):
        tankframe.report(loaded)


def test_photographs_are_capped_in_number():
    found = problems(overrides={"inspection.observations": [{"text": "A", "photos": ["a.jpg"] * 20}] * 11})
    assert "there are 220 photographs, and the limit is 200" in [each.message for each in found]
