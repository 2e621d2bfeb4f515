# Check the studies and work out what is missing or stale, before any job starts.

from izhi_core.pipeline import warm

# With --jobs they may go to a cluster, which only `Call` learns.
if workflow.is_main_process and not workflow.resource_settings.nodes:
    warm.start()

from izhi_core.pipeline.call import Call

CALL = Call(workflow, config)
FOLDER = f"{CALL.results}/{{study}}"
JOB = '"$IZHI_PYTHON" -IS "$IZHI_LAUNCHER" {params.order:q} {threads} 2>&1 | tee {log:q}'
MAX_THREADS = 8  # Snakemake lowers this to --cores


wildcard_constraints:
    study=CALL.any_study(),
    batch="[0-9a-f]{16}",
    order="[0-9a-f]{24}",
