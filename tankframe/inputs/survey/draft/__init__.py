"""Drafting a study from what inspection workbooks say of their tank."""

from tankframe.inputs.survey.draft.draft import Draft, draft_study

__all__ = ["Draft", "draft_study"]
