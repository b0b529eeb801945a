"""Where the two UIs are, for links from one to the other."""

import os


def prefect_run_link(flow_run_id: str) -> str:
    api = os.environ.get("PREFECT_API_URL", "").rstrip("/")
    ui = os.environ.get("PREFECT_UI_URL") or api.removesuffix("/api")
    return f"{ui}/runs/flow-run/{flow_run_id}"
