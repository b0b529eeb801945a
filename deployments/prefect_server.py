"""A Prefect server that lives as long as its parent: `python -m … PORT`.

It stops when its standard input closes, which happens even if the parent is killed.
"""

import os
import sys
import threading

import uvicorn
from prefect.server.api.server import create_app


def serve(port: int) -> None:
    app = create_app(ephemeral=True, final=True)
    server = uvicorn.Server(
        uvicorn.Config(app, port=port, log_level="warning", timeout_graceful_shutdown=2)
    )

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    serve(int(sys.argv[1]))
