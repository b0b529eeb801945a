"""Lists a release's surface in `surface.json`. Run `make_workspace` first."""

import ast
import inspect
import re
import typing
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.release import archive, surface
from tests.release.release_process import named_release, released_module, runner, write_json
from windgauge import api, demo


def defined_names(module):
    """The public names that a module defines, without those that it only imports."""
    statements = ast.parse(inspect.getsource(module)).body
    found = [one.name for one in statements if isinstance(one, ast.FunctionDef)]
    for assignment in (one for one in statements if isinstance(one, ast.Assign)):
        found += [one.id for one in ast.walk(assignment.targets[0]) if isinstance(one, ast.Name)]
    return sorted(name for name in found if not name.startswith("_"))


def api_options():
    """The keywords behind each function's `**options`, with their defaults."""
    found = {}
    for name, function in surface.api_functions().items():
        parameters = inspect.signature(function).parameters
        if not any(one.kind == one.VAR_KEYWORD for one in parameters.values()):
            continue
        if name == "read":
            model = import_module("windgauge.readers.options").ReadingOptions
        else:
            flow = getattr(import_module(f"windgauge.flows.{name}"), name)
            model = typing.get_type_hints(flow.fn)["request"]
        found[name] = {
            key: model.model_fields[key].get_default(call_default_factory=True)
            for key in model.model_json_schema()["properties"]
            if key not in parameters
        }
    return found


def settings_keys():
    module = released_module("windgauge.site_settings", "windgauge.config.site_settings")
    schema = module.SiteSettings.model_json_schema()
    paths = {path for path, _ in surface.schema_nodes(schema)}
    return sorted(path for path in paths if path and not path.endswith(("[]", "*")))


def documented(tables):
    page = Path(api.__file__).parents[2] / "docs" / "data.md"
    named = re.findall(r"`(\w+\.\w+)`", page.read_text(encoding="utf-8"))
    return {table: columns for table, columns in tables.items() if table in named}


def main():
    release = named_release()
    listing = {section: describe() for section, describe in surface.DECLARED.items()}
    listing["names"] = {"windgauge.api": api.__all__, "windgauge.demo": defined_names(demo)}
    listing["api_options"] = api_options()
    listing["settings_keys"] = settings_keys()
    with TemporaryDirectory() as scratch:
        home = archive.unpack(Path(scratch).resolve() / "released", release)
        run = runner(home)
        listing["printed_keys"] = surface.printed_keys(run, home, listing["commands"])
        listing["new_tables"] = documented(surface.tables(run, surface.NEW_SITE))
        listing["kept_tables"] = documented(surface.tables(run, archive.SITE))
        listing["slowly_printed_keys"] = surface.slowly_printed_keys(home.with_name("empty"))
    write_json(release.file("surface.json"), listing)


if __name__ == "__main__":
    main()
