"""Adds the toy's line to the registry, uses it in every way, and prints what came of that."""

import inspect
import json
import sys

from windgauge.analyses import registry

registry.PACKAGES.append("energy_count")


def main(export):
    from tests.commands import run_command
    from windgauge import api
    from windgauge.deployments.served import deployments
    from windgauge.runtime.workspace import Site

    run_command("init", "toy", export)
    with Site.named("toy").settings_file.open("a", encoding="utf-8") as settings:
        settings.write("[energy_count]\nprice_per_mwh = 3\n")
    [served] = [one for one in deployments("0 2 * * *", "UTC") if one.name == "energy-count"]
    try:
        api.energy_count(api.read(export).drop("pitch_deg"))
    except api.InputError as error:
        refusal = str(error)
    return {
        "help": run_command("energy-count", "--help").out,
        "command": run_command("energy-count", "toy", "--price-per-mwh", 2, "--json").json,
        "function": api.energy_count(export, price_per_mwh=2).model_dump(mode="json"),
        "keywords": list(inspect.signature(api.energy_count).parameters),
        "form": served._parameter_openapi_schema.model_dump_json(),
        "night": run_command("nightly", "toy", "--json").json["sites"][0]["jobs"],
        "refusal": refusal,
    }


if __name__ == "__main__":
    print(json.dumps(main(sys.argv[1])))
