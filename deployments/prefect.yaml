# SASOC's flows on a Prefect work pool whose workers have SASOC installed. From this folder:
#
#   SASOC_CONFIG=/srv/sasoc/sasoc.toml prefect --no-prompt deploy --all
#
# docs/guides/run-it-every-week.md has the rest.
name: sasoc

pull: []  # the flows are imported from the installed package, so there is no code to fetch

deployments:
  - name: weekly
    entrypoint: sasoc_flows.weekly.weekly
    parameters: &parameters
      config: "{{ $SASOC_CONFIG }}"  # an absolute path: a worker runs each job in a temporary folder
    schedules:  # here the configuration's own `schedule` is not read
      - cron: "0 6 * * 4"
        timezone: UTC
    work_pool: &work_pool
      name: sasoc
      job_variables:
        env:
          DO_NOT_TRACK: "1"

  - name: allocate
    entrypoint: sasoc_flows.allocate.allocate
    parameters: *parameters
    work_pool: *work_pool

  - name: replan
    entrypoint: sasoc_flows.replan.replan
    parameters: *parameters
    work_pool: *work_pool

  - name: roster
    entrypoint: sasoc_flows.roster.roster
    parameters: *parameters
    work_pool: *work_pool

  - name: design
    entrypoint: sasoc_flows.design.design
    parameters: *parameters
    work_pool: *work_pool

  - name: outlook
    entrypoint: sasoc_flows.outlook.outlook
    parameters: *parameters
    work_pool: *work_pool
