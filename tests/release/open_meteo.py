"""A stand-in for Open-Meteo on loopback, so that `weather` can run."""

import json
import os
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock

HOURS = 48
FIRST_HOUR_S = 1_640_995_200  # 2022-01-01
READINGS = {
    "wind_speed_100m": (7.5, "m/s"),
    "wind_direction_100m": (240, "°"),
    "temperature_2m": (10.5, "°C"),
    "surface_pressure": (990.5, "hPa"),
}


class TwoDays(BaseHTTPRequestHandler):
    def do_GET(self):
        hourly = {name: [value] * HOURS for name, (value, _) in READINGS.items()}
        hourly["time"] = [FIRST_HOUR_S + 3600 * hour for hour in range(HOURS)]
        units = {name: unit for name, (_, unit) in READINGS.items()}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"hourly_units": units, "hourly": hourly}).encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def stand_in():
    with HTTPServer(("127.0.0.1", 0), TwoDays) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/v1/archive"
        try:
            with mock.patch.dict(os.environ, WINDGAUGE_OPEN_METEO_URL=address):
                yield
        finally:
            server.shutdown()
