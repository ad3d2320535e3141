"""A roster's rules in words."""

from sasoc_flows.text.formatting import counted, duration
from sasoc_schemas.stored_roster import Person, Rules

ONE_SHIFT_A_DAY = "one_shift_a_day"


def rule_in_words(rule: str, person: Person, rules: Rules) -> str:
    """What the rule asks."""
    return {
        "min_rest": f"{duration(rules.min_rest)} of rest between shifts",
        "weekly_rest": f"{duration(rules.weekly_rest)} of rest after six days at most",
        "max_days_in_a_row": f"at most {counted(rules.max_days_in_a_row, 'day')} in a row",
        "min_days_in_a_row": f"at least {counted(rules.min_days_in_a_row, 'day')} in a row",
        "min_days_off": f"at least {counted(rules.min_days_off, 'day')} off together",
        "max_weekends_in_a_row": f"at most {counted(rules.max_weekends_in_a_row or 0, 'weekend')} in a row",
        "min_hours": f"at least {person.min_hours:g} hours in the week",
        "max_hours": f"at most {person.max_hours:g} hours in the week",
        "shift_days": "a shift only on the days that it runs",
        "shifts": "only the person's own shifts",
        "days": "only the person's own days",
        "closed": "no work on a holiday on which the desk is closed",
        "employment": "no work before the person's start or after their end",
        "leave": "no work during leave",
        "absent": "no work during an absence",
        "published_before": "the published days before",
        "published_after": "the published days after",
        ONE_SHIFT_A_DAY: "one shift a day",
    }[rule]
