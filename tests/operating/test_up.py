"""`windgauge up`, with its real servers, schedule and UIs."""

import json
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil
import pytest

from tests.farms import table
from windgauge.deployments.processes import free_port
from windgauge.simulation.farm import simulate_farm
from windgauge.warehouse.connection import writing

pytestmark = pytest.mark.slow
SCADA = simulate_farm(seed=11, turbines=3, days=70, step_minutes=60).scada
PASSWORD = "a long test password"
NARROWEST_TIME_SPAN = """() => Math.min(...Bokeh.index.roots
    .map((view) => view.model.x_range)
    .filter((range) => range?.start > 1e12)
    .map((range) => range.end - range.start))"""


def command(home, *arguments, **env):
    own = {k: v for k, v in os.environ.items() if not k.startswith(("PREFECT_API", "WINDGAUGE_"))}
    return subprocess.Popen(
        [sys.executable, "-m", "windgauge", *map(str, arguments), "--home", str(home)],
        env=own | env,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def eventually(found, seconds=240):
    deadline = time.monotonic() + seconds
    while not (result := found()):
        assert time.monotonic() < deadline
        time.sleep(1)
    return result


@dataclass
class Up:
    home: Path
    process: subprocess.Popen
    prefect: str
    mlflow: str
    reports: str
    proxy: socket.socket

    def api(self, path, body=None, method="POST"):
        url, auth = f"{self.prefect}/api/{path}", ("admin", PASSWORD)
        response = httpx.request(method, url, json=body or {}, auth=auth, timeout=60)
        return response.raise_for_status().content and response.json()

    def deployment(self, name):
        return self.api(f"deployments/name/{name}/{name}", method="GET")

    def clean(self):
        return table(self.home / "sites" / "farm" / "warehouse.duckdb")


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    home = tmp_path_factory.mktemp("up")
    ports = "--prefect-port", free_port(), "--mlflow-port", free_port()
    schedule = "--cron", "0 2 29 2 *", "--timezone", "Europe/Paris"
    proxy = socket.create_server(("127.0.0.1", 0))  # it would keep any connection waiting
    names = ("HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "http_proxy", "https_proxy")
    office = dict.fromkeys(names, f"http://127.0.0.1:{proxy.getsockname()[1]}")
    office |= {"NO_PROXY": "intranet.example", "no_proxy": ""}
    process = command(
        home, "up", *ports, *schedule, "--json", WINDGAUGE_PASSWORD=PASSWORD, **office
    )
    try:
        printed = "".join(iter(lambda: process.stdout.readline() or "}\n", "}\n"))
        assert printed, process.stderr.read()
        shown = json.loads(printed + "}")
        (home / "exports").mkdir()
        SCADA.head(4500).write_csv(home / "exports" / "first.csv")
        init = command(home, "init", "farm", home / "exports", **office)
        assert "Starting Prefect" not in init.communicate()[1]
        assert init.returncode == 0
        yield Up(home, process, shown["prefect"], shown["mlflow"], shown["reports"], proxy)
    finally:
        process.kill()
        proxy.close()


def test_a_command_in_another_terminal_shows_in_the_same_server(up):
    assert "ingest · farm" in [run["name"] for run in up.api("flow_runs/filter")]


def test_all_servers_want_the_password_and_listen_on_loopback_alone(up):
    assert httpx.post(f"{up.prefect}/api/flow_runs/filter", json={}).status_code == 401
    assert httpx.get(f"{up.mlflow}/api/2.0/mlflow/experiments/get").status_code == 401
    for account in (None, ("admin", "another password"), ("guest", PASSWORD)):
        assert httpx.get(f"{up.reports}/sites/farm/", auth=account).status_code == 401
    children = psutil.Process(up.process.pid).children(recursive=True)
    listening = [c for p in children for c in p.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


def test_a_foreign_host_name_is_refused(up):
    experiment = f"{up.mlflow}/api/2.0/mlflow/experiments/get?experiment_id=0"
    for url in (f"{up.prefect}/api/hello", experiment, up.reports):
        statuses = [
            httpx.get(url, auth=("admin", PASSWORD), headers={"Host": host}).status_code
            for host in ("localhost:8080", "[::1]:1", "rebound.example", "10.0.0.7:5000")
        ]
        assert statuses == [200, 200, 403, 403], url


def test_deployments_have_typed_parameters_that_reject_nonsense(up):
    names = {deployment["name"] for deployment in up.api("deployments/filter")}
    assert names == {"nightly", "backfill", "ingest", "controls", "plan", "uplift"} | {
        "ledger",
        "check",
        "curves",
        "monitor",
        "losses",
        "yield",
        "wake",
        "weather-power",
        "irradiance",
    }
    assert up.deployment("nightly")["schedules"][0]["schedule"]["timezone"] == "Europe/Paris"
    backfill = up.deployment("backfill")
    start = backfill["parameter_openapi_schema"]["properties"]["start"]
    assert (start["format"], start["description"]) == ("date", "First day to recompute (UTC).")
    parameters = {"site": "../x", "start": "2022-01-01", "end": "2022-02-01"}
    with pytest.raises(httpx.HTTPStatusError, match="409"):
        up.api(f"deployments/{backfill['id']}/create_flow_run", {"parameters": parameters})


def test_a_backfill_from_the_prefect_form_to_its_run_in_mlflow(up):
    from playwright.sync_api import expect, sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    before = up.clean()
    with writing(up.home / "sites" / "farm" / "warehouse.duckdb") as db:
        db.execute("UPDATE clean.scada SET power_kw = -1 WHERE day(time) = 15 AND month(time) = 1")

    def screenshot(name):
        if folder := os.environ.get("WINDGAUGE_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{name}.png"))

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        account = {"username": "admin", "password": PASSWORD}
        context = browser.new_context(
            viewport={"width": 1200, "height": 760}, http_credentials=account
        )
        page = context.new_page()
        page.set_default_timeout(60_000)
        expect.set_options(timeout=60_000)
        page.goto(f"{up.prefect}/v2/")
        page.get_by_role("textbox").fill(f"admin:{PASSWORD}")
        page.get_by_role("button", name="Login").click()
        page.get_by_role("link", name="Deployments").wait_for()
        page.goto(f"{up.prefect}/v2/deployments/deployment/{up.deployment('backfill')['id']}/run")
        page.get_by_role("button", name="Select site").click()
        page.get_by_role("option", name="farm").click()
        for field, date in (("start", "2022-01-10"), ("end", "2022-02-10")):
            page.get_by_role("button", name=field, exact=True).click()
            page.get_by_placeholder("yyyy-MM-dd").fill(date)
            page.keyboard.press("Enter")
            page.keyboard.press("Escape")
            expect(page.get_by_role("dialog")).to_have_count(0)
        screenshot("backfill-form")
        page.get_by_role("button", name="Submit").click()
        ended = {"flows": {"name": {"any_": ["backfill"]}}}
        ended["flow_runs"] = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        [run] = eventually(lambda: up.api("flow_runs/filter", ended))
        assert run["parameters"] == {"site": "farm", "start": "2022-01-10", "end": "2022-02-10"}
        page.goto(f"{up.prefect}/runs/flow-run/{run['id']}")  # as our links have it
        page.wait_for_url("**/v2/runs/**")
        logs = [line["message"] for line in up.api("logs/filter")]
        assert "Loading first.csv" in logs
        assert not [line for line in logs if "hook" in line.lower()]
        expect(page.get_by_text("Completed").first).to_be_visible()
        [summary] = up.api("artifacts/filter", {"artifacts": {"key": {"any_": ["farm-backfill"]}}})
        page.goto(f"{up.prefect}/v2/artifacts/artifact/{summary['id']}")
        page.goto(page.get_by_role("link", name="Open in MLflow").get_attribute("href"))
        expect(page.get_by_text("Recomputed 2,232 records")).to_be_visible()
        expect(page.get_by_text("Finished").first).to_be_visible()
        back = page.get_by_role("link", name="Open in Prefect").get_attribute("href")
        assert back == f"{up.prefect}/runs/flow-run/{run['id']}"
        page.locator('[data-component-id="mlflow.assistant.chat_panel.close"]').click()
        screenshot("mlflow-run")
        browser.close()
    assert up.clean().equals(before)


def test_the_schedule_fires_and_picks_up_a_dropped_file(up):
    SCADA.slice(4500).write_csv(up.home / "exports" / "second.csv")
    nightly = up.deployment("nightly")
    [schedule] = nightly["schedules"]
    path = f"deployments/{nightly['id']}/schedules/{schedule['id']}"
    up.api(path, {"schedule": {"cron": "* * * * *", "timezone": "UTC"}}, "PATCH")
    done = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}}
    done["deployments"] = {"id": {"any_": [nightly["id"]]}}
    run = eventually(lambda: up.api("flow_runs/filter", done))[0]
    up.api(path, {"active": False}, "PATCH")
    assert run["auto_scheduled"]
    assert len(up.clean()) == len(SCADA)
    summaries = up.api("artifacts/filter", {"artifacts": {"key": {"any_": ["nightly"]}}})
    assert any("Loaded 1 file" in summary["data"] for summary in summaries)


def test_a_browser_goes_from_the_fleet_to_a_report_and_zooms_its_chart(up):
    from playwright.sync_api import expect, sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    # The night has run `check`, and 70 days are too few for the watch.
    [summary] = up.api("artifacts/filter", {"artifacts": {"key": {"any_": ["farm-check"]}}})
    [linked] = re.findall(r"\[Open the report]\((.+?)\)", summary["data"])
    run_url = f"{up.mlflow}/api/2.0/mlflow/runs/get?run_id={linked.rpartition('/')[2]}"
    assert linked in httpx.get(run_url, auth=("admin", PASSWORD)).text
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        account = {"username": "admin", "password": PASSWORD}
        page = browser.new_page(http_credentials=account)
        expect.set_options(timeout=60_000)
        requested = []
        errors = []
        page.on("request", lambda request: requested.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(up.reports)
        expect(page.get_by_role("row").last).to_contain_text("The watch has not run")
        page.get_by_role("link", name="farm", exact=True).click()
        page.get_by_role("link", name="Open the report of").click()
        expect(page.get_by_text("farm · Data check")).to_be_visible()
        report_url = page.url
        page.goto(linked)
        assert page.url == report_url

        chart = page.locator("figure.zooms .bk-Figure").first
        chart.scroll_into_view_if_needed()
        box = chart.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y, steps=3)
        expect(page.locator(".bk-Tooltip").first).to_contain_text(re.compile(r"2022-0.* UTC.*T0"))
        whole = page.evaluate(NARROWEST_TIME_SPAN)
        page.mouse.down()
        page.mouse.move(x + 60, y + 40, steps=5)
        page.mouse.up()
        page.wait_for_function(f"({NARROWEST_TIME_SPAN})() < {whole / 5}")

        page.set_viewport_size({"width": 360, "height": 700})
        for url in (up.reports, f"{up.reports}/sites/farm/", report_url):
            page.goto(url)
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, url
        browser.close()
    assert errors == []
    assert all(url.startswith((up.reports, "data:", "blob:")) for url in requested)


def test_no_request_went_to_the_proxy(up):
    """By now a command, a run from the form and a scheduled one have used both servers."""
    assert not select.select([up.proxy], [], [], 0)[0]


def test_refusals(up, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        free = ("--prefect-port", free_port(), "--mlflow-port", free_port())
        for home, options, said in [
            (up.home, (), "already running"),
            (tmp_path, ("--prefect-port", port), f"Port {port}"),
            (tmp_path, (*free, "--reports-port", port), "--reports-port"),
            (tmp_path, ("--host", "0.0.0.0"), "WINDGAUGE_PASSWORD"),
            (tmp_path, (*free, "--cron", "0 0 2 * * *"), "no cron schedule"),
            (tmp_path, ("--timezone", "Mars/Olympus"), "no time zone"),
        ]:
            refused = command(home, "up", *options)
            assert said in refused.communicate(timeout=60)[1]
            assert refused.returncode == 2
    accented = command(tmp_path, "up", WINDGAUGE_PASSWORD="ein längeres Passwort")
    assert "ASCII" in accented.communicate(timeout=60)[1]


def test_sigterm_stops_all_that_it_started(up):
    children = psutil.Process(up.process.pid).children(recursive=True)
    assert len(children) >= 5
    up.process.send_signal(signal.SIGTERM)
    assert up.process.wait(90) == 0
    eventually(lambda: not any(c.is_running() and c.status() != "zombie" for c in children), 10)
