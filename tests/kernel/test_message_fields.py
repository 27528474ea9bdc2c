import pytest

from tankframe.api import Message


def test_a_misspelt_field_is_named_with_its_message():
    with pytest.raises(ValueError, match="message 'thin' has no value for its field 'lfet'; it is given left"):
        Message("thin", "{lfet} is left.", left=1)
