"""What users can depend on, as short facts about whichever windgauge is imported.

Each section maps a subject, such as a command, to its facts. No fact names a class or a module,
so code can move. These tests import internal modules here and nowhere else.
"""

import inspect
import json
import signal
import socket
import subprocess
import sys
import typing

import typer.main
from pydantic import BaseModel

from tests.release import answers, open_meteo
from tests.release.archive import SITE
from windgauge import api, demo
from windgauge.cli import app
from windgauge.deployments.served import deployments

REQUIRES = "requires "  # the one kind of fact that may be dropped, and never added
NEW_SITE = "new"
JSON_TYPES = {
    bool: "boolean",
    int: "number",
    float: "number",
    str: "string",
    list: "array",
    dict: "object",
}


def breaks(released, today):
    """Each released fact that no longer holds, and each new demand on the user."""
    found = []
    for subject, facts in released.items():
        if subject not in today:
            found.append(f"{subject} is gone")
            continue
        for fact in sorted(set(facts) - set(today[subject])):
            if not fact.startswith(REQUIRES):
                found.append(f"{subject} lost: {fact}")
        for fact in sorted(set(today[subject]) - set(facts)):
            if fact.startswith(REQUIRES):
                found.append(f"{subject} now {fact}")
    return found


def commands():
    program = typer.main.get_command(app)
    named = {"windgauge": program, **program.commands}
    return {name: list(_command_facts(command)) for name, command in named.items()}


def _command_facts(command):
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for parameter in command.params:
        if parameter in arguments:
            spellings = [f"argument {arguments.index(parameter) + 1}"]
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
        for spelling in spellings:
            is_flag = getattr(parameter, "is_flag", False)
            yield f"{spelling} is a flag" if is_flag else f"{spelling} takes a value"
            if parameter.multiple or parameter.nargs == -1:
                yield f"{spelling} may be repeated"
            if not parameter.required:
                yield f"{spelling} defaults to {parameter.default!r}"
        if parameter.required:
            yield REQUIRES + spellings[0]


def api_functions():
    members = {name: getattr(api, name) for name in api.__all__}
    return {name: member for name, member in members.items() if inspect.isfunction(member)}


def signatures():
    return {name: list(_signature_facts(function)) for name, function in api_functions().items()}


def _signature_facts(function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"argument {position} is {parameter.name}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"keyword {parameter.name}"
        if parameter.default is parameter.empty:
            yield REQUIRES + parameter.name
        else:
            yield f"{parameter.name} defaults to {parameter.default!r}"


def names():
    modules = {"windgauge.api": api, "windgauge.demo": demo}
    return {name: _public_names(module) for name, module in modules.items()}


def _public_names(holder):
    return [name for name in dir(holder) if not name.startswith("_")]


def _result_types():
    """By command. An analysis prints as JSON the result that its function returns."""
    found = {}
    for name, function in api_functions().items():
        returned = typing.get_type_hints(function).get("return")
        if _is_model(returned):
            found[name.replace("_", "-")] = returned
    return found


def _is_model(annotation):
    return inspect.isclass(annotation) and issubclass(annotation, BaseModel)


def result_keys():
    found = {}
    for command, result_type in _result_types().items():
        schema = result_type.model_json_schema(mode="serialization")
        found[command] = sorted(set(_type_facts(schema)))
    return found


def result_members():
    return {
        command: sorted(set(_member_facts(result_type, "result")))
        for command, result_type in _result_types().items()
    }


def _member_facts(annotation, path):
    if not _is_model(annotation):
        for inner in typing.get_args(annotation):
            yield from _member_facts(inner, path)
        return
    for name, field in annotation.model_fields.items():
        yield f"{path}.{name}"
        yield from _member_facts(field.annotation, f"{path}.{name}")
    for name in set(_public_names(annotation)) - set(dir(BaseModel)):
        member = getattr(annotation, name)
        if not inspect.isroutine(member):
            yield f"{path}.{name}"
            continue
        yield f"{path}.{name}()"
        for fact in _signature_facts(member):
            if "self" not in fact.split():
                yield f"{path}.{name}(): {fact}"


def schema_nodes(schema):
    """Each part of a JSON schema under its path. `[]` is any item, and `*` any key."""
    definitions = schema.get("$defs") or schema.get("definitions")

    def walk(node, path):
        if not isinstance(node, dict):
            return
        yield path, node
        if "$ref" in node:
            yield from walk(definitions[node["$ref"].rpartition("/")[2]], path)
        for variant in [*node.get("anyOf", []), *node.get("oneOf", []), *node.get("allOf", [])]:
            yield from walk(variant, path)
        for key, child in node.get("properties", {}).items():
            yield from walk(child, f"{path}.{key}".removeprefix("."))
        for item in [node.get("items"), *node.get("prefixItems", [])]:
            yield from walk(item, f"{path}[]")
        yield from walk(node.get("additionalProperties"), f"{path}.*")

    return walk(schema, "")


def _type_facts(schema):
    for path, node in schema_nodes(schema):
        if path and node.get("type", "null") != "null":
            yield f"{path}: {node['type']}"
        for choice in node.get("enum", []):
            yield f"{path} may be {choice!r}"


def served():
    return {
        f"{deployment.flow_name}/{deployment.name}": sorted(set(_deployment_facts(deployment)))
        for deployment in deployments("0 2 * * *", "UTC")
    }


def _deployment_facts(deployment):
    schema = deployment._parameter_openapi_schema.model_dump()
    yield from _type_facts(schema)
    for path, node in schema_nodes(schema):
        if "default" in node:
            yield f"{path} defaults to {node['default']!r}"
        if path in ("", "request"):
            for key in node.get("required", []):
                yield REQUIRES + f"{path}.{key}".removeprefix(".")


def tables(run, site):
    query = (
        "SELECT table_schema || '.' || table_name AS name, column_name, data_type "
        "FROM information_schema.columns ORDER BY name, ordinal_position"
    )
    found = {}
    for row in run("sql", site, query):
        found.setdefault(row["name"], []).append(f"{row['column_name']}: {row['data_type']}")
    return found


def printed_keys(run, home, offered):
    """Of the `offered` commands that are cheap to run in a released workspace. Adds NEW_SITE."""
    exports = home / "new-exports"
    exports.mkdir()
    export = exports / "scada.csv"
    export.write_bytes((home / "new/scada.csv").read_bytes())
    printed = {
        "inspect": run("inspect", export),
        "status": run("status", SITE),
        "init": run("init", NEW_SITE, exports, "--turbines", home / "turbines.csv"),
    }
    (exports / "unreadable.csv").write_text("colour,shape\nred,round\n")  # to fill `rejected`
    printed["ingest"] = run("ingest", NEW_SITE)
    printed["nightly"] = run("nightly", NEW_SITE)
    printed["backfill"] = run("backfill", NEW_SITE, "--start", "2022-05-01", "--end", "2022-06-01")
    printed["sql"] = run("sql", NEW_SITE, "SELECT 1 AS one")
    for analysis in answers.PREDICT_INPUTS:
        printed[f"predict {analysis}"] = answers.prediction(run, home, analysis)
    if "forget" in offered:
        printed |= _printed_by_upkeep(run, home)
    return {command: _keys(document) for command, document in printed.items()}


def _printed_by_upkeep(run, home):
    """By the commands that export and correct a site, on one that is removed at the end."""
    records = home / "new/scada.csv"
    run("init", "upkept", records)
    period = ["--turbine", "T01", "--start", "2022-05-31", "--end", "2022-06-01", "--why", "A test"]
    printed = {
        "export scada": run("export", "upkept", "scada", "--output", home / "scada.parquet"),
        "export losses": run("export", SITE, "losses", "--output", home / "losses.xlsx"),
        "exclude": run("exclude", "upkept", *period),
        "exclude --list": run("exclude", "upkept", "--list"),
        "exclude --undo": run("exclude", "upkept", "--undo", "1"),
    }
    with open_meteo.stand_in():
        days = ["--start", "2022-01-01", "--end", "2022-01-03"]
        printed["weather"] = run("weather", "upkept", "--position", "48.45,5.59", *days)
    printed["forget"] = run("forget", "upkept", records)
    printed["rename"] = run("rename", "upkept", "renamed")
    printed["remove"] = run("remove", "renamed", "--yes")
    return printed


def slowly_printed_keys(home):
    """Of `demo` and `up`, each in a process of its own."""
    program = [sys.executable, "-m", "windgauge", "--home", str(home)]
    demonstrated = json.loads(subprocess.check_output([*program, "demo", "--json"]))
    # Below these levels are the results of analyses, whose schemas are pinned.
    demo_keys = [*demonstrated, *(f"uplift.{key}" for key in demonstrated["uplift"])]
    return {"demo": sorted(demo_keys), "up": _keys(_printed_by_up(program))}


def _printed_by_up(program):
    ports = ["--prefect-port", _free_port(), "--mlflow-port", _free_port()]
    command = [*program, "up", "--host", "127.0.0.1", *ports, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            document = ""
            for line in process.stdout:
                document += line
                if line == "}\n":
                    break
            return json.loads(document)
        finally:
            process.send_signal(signal.SIGTERM)


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return str(listener.getsockname()[1])


def _keys(document):
    return sorted(set(_value_facts(document, "")))


def _value_facts(value, path):
    is_key = path and not path.endswith("[]")  # a list may be empty: a warning can go
    if is_key:
        yield path
    if is_key and value is not None:
        yield f"{path}: {JSON_TYPES[type(value)]}"
    if isinstance(value, dict):
        for key, child in value.items():
            yield from _value_facts(child, f"{path}.{key}".removeprefix("."))
    if isinstance(value, list):
        for item in value:
            yield from _value_facts(item, f"{path}[]")


# The sections that are read from the code, with no command run.
DECLARED = {
    "commands": commands,
    "result_keys": result_keys,
    "result_members": result_members,
    "signatures": signatures,
    "names": names,
    "deployments": served,
}
