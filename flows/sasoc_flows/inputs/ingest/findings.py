"""The two findings that reading a log can give. Each holds its sentence, which names a file and a remedy."""

from sasoc_engine.model.findings import Finding, found


def misread(text: str) -> Finding:
    """The log is partial or misread, so a plan made from it needs attention."""
    return found("doubted_export", "attention", text=text)


def oddity(text: str) -> Finding:
    return found("log_oddity", "warning", text=text)


def text_of(finding: Finding) -> str:
    return str(finding.facts["text"])


def is_doubt(finding: Finding) -> bool:
    return finding.severity == "attention"
