"""Drafting a study from what inspection workbooks say of their tank."""

from tankframe.inputs.drafting.draft import Draft, draft_study

__all__ = ["Draft", "draft_study"]
