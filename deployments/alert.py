"""Have Prefect post to a chat webhook whenever a weekly run fails, plans nothing or needs attention.

Running it again brings the alert and its address up to date.

PREFECT_API_URL=http://127.0.0.1:4200/api python deployments/alert.py WEBHOOK_URL
"""

import os
import sys

os.environ.setdefault("DO_NOT_TRACK", "1")

from prefect.automations import Automation
from prefect.blocks.notifications import CustomWebhookNotificationBlock
from prefect.events.actions import SendNotification
from prefect.events.schemas.automations import EventTrigger

NAME = "sasoc-failed"

if len(sys.argv) != 2 or "PREFECT_API_URL" not in os.environ:
    sys.exit(__doc__)

webhook = CustomWebhookNotificationBlock(name=NAME, url=sys.argv[1], json_data={"text": "{{body}}"})
notify = SendNotification(
    block_document_id=webhook.save(NAME, overwrite=True),
    subject="SASOC",
    body="SASOC run {{ flow_run.name }} needs a look. {{ flow_run.state.message }}",
)
trouble = EventTrigger(
    expect={"prefect.flow-run.Failed", "prefect.flow-run.Crashed", "prefect.flow-run.NeedsAttention"},
    match_related={"prefect.resource.role": "flow", "prefect.resource.name": "sasoc-weekly"},
)
try:
    automation = Automation.read(name=NAME)
except ValueError:
    Automation(name=NAME, trigger=trouble, actions=[notify]).create()
else:
    automation.trigger = trouble  # its actions stay, as they may have been changed in the UI
    automation.update()
print(f"The automation {NAME} is in place.")
