"""The same instances as a plain model for CP-SAT, with its default search on all cores."""

from ortools.sat.python import cp_model

from benchmarks.peers.nurses import Instance, Roster


def by_cp_sat(instance: Instance, seconds: float, seed: int) -> Roster | None:
    model, days, shifts = cp_model.CpModel(), range(instance.days), instance.minutes
    on = {
        (name, day, shift): model.new_bool_var("")
        for name in instance.staff
        for day in days
        for shift in shifts
    }
    penalties = []
    for name, one in instance.staff.items():
        works = [model.new_bool_var("") for _ in days]
        for day in days:
            model.add_exactly_one([~works[day], *(on[name, day, shift] for shift in shifts)])
            for shift, other in sorted(instance.clashes) if day else ():
                model.add_implication(on[name, day - 1, shift], ~on[name, day, other])
        for day in instance.days_off[name]:
            model.add(works[day] == 0)
        for shift, most in one.most_shifts.items():
            model.add(sum(on[name, day, shift] for day in days) <= most)
        minutes = sum(length * on[name, day, shift] for day in days for shift, length in shifts.items())
        model.add_linear_constraint(minutes, one.least_minutes, one.most_minutes)
        for day in days[: -one.most_in_a_row]:
            model.add_bool_or([~each for each in works[day : day + one.most_in_a_row + 1]])
        for flags, least in (works, one.least_in_a_row), ([~each for each in works], one.least_off):
            for length in range(1, least):
                for day in days[1:-length]:
                    model.add_bool_or(
                        [flags[day - 1], *(~each for each in flags[day : day + length]), flags[day + length]]
                    )
        weekends = [model.new_bool_var("") for _ in days[5::7]]
        for weekend, day in zip(weekends, days[5::7], strict=True):
            model.add_max_equality(weekend, works[day : day + 2])
        model.add(sum(weekends) <= one.most_weekends)
        penalties += [weight * (1 - on[name, day, shift]) for day, shift, weight in instance.wanted[name]]
        penalties += [weight * on[name, day, shift] for day, shift, weight in instance.unwanted[name]]
    for (day, shift), (need, under, over) in instance.cover.items():
        short, spare = model.new_int_var(0, need, ""), model.new_int_var(0, len(instance.staff), "")
        model.add(sum(on[name, day, shift] for name in instance.staff) + short - spare == need)
        penalties.append(under * short + over * spare)
    model.minimize(sum(penalties))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return {
        name: [next((shift for shift in shifts if solver.value(on[name, day, shift])), None) for day in days]
        for name in instance.staff
    }
