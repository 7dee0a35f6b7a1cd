# Checks the config, and makes the plan that every rule asks for its inputs and resources.

import re

from snakemake.exceptions import WorkflowError
from snakemake.utils import validate

from ktst_plugin import KtstError
from ktst_plugin.pipeline.config import check_config
from ktst_plugin.pipeline.config_file import as_typed
from ktst_plugin.pipeline.plan import (
    HIT_COMMANDS,
    TABLE_COMMANDS,
    FallbackTarget,
    Plan,
    put_command_on_path,
)

try:
    typed = as_typed(config, [str(path) for path in workflow.configfiles])
    checked = check_config(typed)
except KtstError as error:
    raise WorkflowError(str(error)) from None

validate(typed, "../schemas/config.schema.yaml", set_default=False)
put_command_on_path()


scattergather:
    ktst_parts=checked.workflow["parts"] or 8,
    ktst_merges=checked.workflow["merges"] or 4,
    ktst_shards=checked.workflow["shards"] or 4,


plan = Plan(
    checked,
    {
        "parts": len(gather.ktst_parts("{scatteritem}")),
        "merges": len(gather.ktst_merges("{scatteritem}")),
        "shards": len(gather.ktst_shards("{scatteritem}")),
    },
    wrapped=lambda: not workflow.local_exec,
)

# Constraints are given rule by rule, as global ones would reach a user's own rules.
BUILT = "|".join(re.escape(name) for name, own in checked.genomes.items() if own["fasta"]) or "$^"
GENOME = "|".join(map(re.escape, checked.genomes))
JOB = "|".join(re.escape(job.name) for job in checked.jobs.values()) or "$^"
ITEM = r"\d+-of-\d+"
