"""The decisions beside the weekly plan: allocation, replanning, shifts and the outlook."""
