CREATE TABLE outlook_budget (
    run_id VARCHAR NOT NULL,
    week_start DATE NOT NULL,
    system VARCHAR NOT NULL,
    month DATE NOT NULL,
    days INTEGER NOT NULL,
    is_whole_month BOOLEAN NOT NULL,
    fte DOUBLE NOT NULL,
    fte_low DOUBLE NOT NULL,
    fte_high DOUBLE NOT NULL,
    payroll DOUBLE NOT NULL,
    payroll_low DOUBLE NOT NULL,
    payroll_high DOUBLE NOT NULL,
    hires_pay DOUBLE NOT NULL,
    overtime_pay DOUBLE NOT NULL,
    basis VARCHAR NOT NULL,
    overtime_cost DOUBLE,
    overtime_cost_is_assumed BOOLEAN NOT NULL
);
COMMENT ON TABLE outlook_budget IS 'The budget of an outlook in each month. Key: run_id, system, month.';
COMMENT ON COLUMN outlook_budget.run_id IS 'The run that wrote this row. That of `sasoc outlook` is not in runs.';
COMMENT ON COLUMN outlook_budget.week_start IS 'Monday of the first week of the outlook.';
COMMENT ON COLUMN outlook_budget.system IS 'The service system.';
COMMENT ON COLUMN outlook_budget.month IS 'Its first day. Each day has a seventh of the payroll of its week.';
COMMENT ON COLUMN outlook_budget.days IS 'The days of the month that the outlook covers. All figures are for these alone.';
COMMENT ON COLUMN outlook_budget.is_whole_month IS 'False for a first or last month that the outlook covers in part.';
COMMENT ON COLUMN outlook_budget.fte IS 'Full-time equivalents: paid hours, with absence and overtime, over contract hours. A mean over the days.';
COMMENT ON COLUMN outlook_budget.fte_low IS 'The same, if volume stays at the 10th percentile of its lasting error.';
COMMENT ON COLUMN outlook_budget.fte_high IS 'The same, at the 90th.';
COMMENT ON COLUMN outlook_budget.payroll IS 'Wages over the days, with shift premiums, absence, hires and overtime, in the unit of skill_cost.';
COMMENT ON COLUMN outlook_budget.payroll_low IS 'The same, if volume stays at the 10th percentile of its lasting error. A sum supposes that all its rows are low together.';
COMMENT ON COLUMN outlook_budget.payroll_high IS 'The same, at the 90th. A sum supposes that all its rows are high together.';
COMMENT ON COLUMN outlook_budget.hires_pay IS 'The part of payroll that goes to people who are yet to be hired.';
COMMENT ON COLUMN outlook_budget.overtime_pay IS 'The part of payroll that goes to overtime.';
COMMENT ON COLUMN outlook_budget.basis IS 'Who is paid. employed: the people of hiring.employed and the hires. need: the hours that each week needs.';
COMMENT ON COLUMN outlook_budget.overtime_cost IS 'An hour of overtime, as a multiple of its usual pay. NULL where basis is need.';
COMMENT ON COLUMN outlook_budget.overtime_cost_is_assumed IS 'Whether that is the default, which nobody stated.';

CREATE VIEW latest_budget AS
SELECT outlook_budget.* FROM outlook_budget SEMI JOIN latest_outlooks USING (run_id, system);
COMMENT ON VIEW latest_budget IS 'The rows of outlook_budget that belong to latest_outlooks. No row is a total.';
COMMENT ON COLUMN latest_budget.run_id IS 'The run that wrote this row. That of `sasoc outlook` is not in runs.';
COMMENT ON COLUMN latest_budget.week_start IS 'Monday of the first week of the outlook.';
COMMENT ON COLUMN latest_budget.system IS 'The service system.';
COMMENT ON COLUMN latest_budget.month IS 'Its first day. Each day has a seventh of the payroll of its week.';
COMMENT ON COLUMN latest_budget.days IS 'The days of the month that the outlook covers. All figures are for these alone.';
COMMENT ON COLUMN latest_budget.is_whole_month IS 'False for a first or last month that the outlook covers in part.';
COMMENT ON COLUMN latest_budget.fte IS 'Full-time equivalents: paid hours, with absence and overtime, over contract hours. A mean over the days.';
COMMENT ON COLUMN latest_budget.fte_low IS 'The same, if volume stays at the 10th percentile of its lasting error.';
COMMENT ON COLUMN latest_budget.fte_high IS 'The same, at the 90th.';
COMMENT ON COLUMN latest_budget.payroll IS 'Wages over the days, with shift premiums, absence, hires and overtime, in the unit of skill_cost.';
COMMENT ON COLUMN latest_budget.payroll_low IS 'The same, if volume stays at the 10th percentile of its lasting error. A sum supposes that all its rows are low together.';
COMMENT ON COLUMN latest_budget.payroll_high IS 'The same, at the 90th. A sum supposes that all its rows are high together.';
COMMENT ON COLUMN latest_budget.hires_pay IS 'The part of payroll that goes to people who are yet to be hired.';
COMMENT ON COLUMN latest_budget.overtime_pay IS 'The part of payroll that goes to overtime.';
COMMENT ON COLUMN latest_budget.basis IS 'Who is paid. employed: the people of hiring.employed and the hires. need: the hours that each week needs.';
COMMENT ON COLUMN latest_budget.overtime_cost IS 'An hour of overtime, as a multiple of its usual pay. NULL where basis is need.';
COMMENT ON COLUMN latest_budget.overtime_cost_is_assumed IS 'Whether that is the default, which nobody stated.';
