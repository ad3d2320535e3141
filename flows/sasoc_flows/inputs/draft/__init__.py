"""Drafts a configuration from raw exports, and says which parts of it are guesses."""

from sasoc_flows.inputs.draft.drafting import Draft, draft_config

__all__ = ["Draft", "draft_config"]
