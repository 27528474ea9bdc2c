"""A check and its limit state as values of a `Message`."""

from tankframe.api import Check, Message, element_name, key_name


def limit_state_name(check: Check, quote: str = "'") -> str:
    """It reads as the study writes it, and in plain words on a page that is to be signed."""
    return key_name(f"{quote}{check.limit_state}{quote}", check.limit_state.replace("-", " "))


def check_name(check: Check) -> Message:
    """It reads as "hoop-strength of course-2"."""
    limit_state = limit_state_name(check, quote="")
    return Message("check", "{limit_state} of {element}", limit_state=limit_state, element=element_name(check.element))
