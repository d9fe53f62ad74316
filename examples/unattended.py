"""Takes an MMTP application through cycle C04 and case C02.2, with nobody at the keyboard.

The loop in `main` is all that your own script needs: ask the API for the next step, do it, and
answer if it is a question. Here the application is simvenue's client. Put yours in its place.

Start the venue, and then: python examples/unattended.py [DATA_FOLDER]
"""

import argparse
import json
import os
import sys
import urllib.error
import urllib.request
from pathlib import Path

from simvenue.ops.clients import MmtpClient, MmtpPath


def data_folder():
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    about = "the venue's data folder (default: $SIMVENUE_DATA, or simvenue-data)"
    parser.add_argument("folder", nargs="?", metavar="DATA_FOLDER", help=about)
    parser.add_argument("--data", metavar="DATA_FOLDER", help="the same")
    given = parser.parse_args()
    return Path(given.folder or given.data or os.environ.get("SIMVENUE_DATA") or "simvenue-data")


def api(data, path, body=None):
    request = urllib.request.Request(
        f"{(data / 'admin.url').read_text()}/api/{path}",
        data=None if body is None else json.dumps(body).encode(),
        headers={"Authorization": f"Bearer {(data / 'admin.token').read_text()}"},
    )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(request) as response:
        return json.load(response)


class Application:
    def __init__(self, data):
        ports = json.loads((data / "endpoints.json").read_text())["mmtp/SLE01"]
        self.client = MmtpClient(ports, "SLE01", "test0001")
        self.pong = b""

    def do(self, action, parameters):
        if action == "connect":
            self.client.connect()
        elif action == "disconnect":
            self.client.close()
        elif action == "begin_day":
            self.client.files.clear()
            self.client.connect()
        elif action == "enter_orders":
            for order in parameters["orders"]:
                self.client.enter(**order)
        elif action == "ping":
            self.pong = self.client.ping(MmtpPath.IN)

    def answer(self, question):
        if question == "pong_data":
            return self.pong.decode()
        self.client.ping(MmtpPath.OUT)  # all that came before the Pong has now been read
        if question == "last_message_id":
            return self.client.files.last_inbound_id
        earlier, later = self.client.paths[MmtpPath.OUT].heartbeats_s
        return later - earlier


def main(data):
    application = Application(data)
    wanted = {"session": "SLE01", "cases": ["C02.2", "C04"], "timeout_s": 30}
    run = api(data, "certifications", wanted)
    path, last = f"certifications/{run['id']}", 0
    while run["state"] == "running":
        run = api(data, f"{path}?after={last}&wait_s=10")
        step = run["step"]
        if step is None or step["number"] <= last:
            continue
        last = step["number"]
        print(f"{step['case']}: {step['text']}")
        if step["action"] == "answer":
            value = application.answer(step["parameters"]["question"])
            api(data, f"{path}/answer", {"step": last, "value": value})
        else:
            application.do(step["action"], step["parameters"])

    cases = api(data, f"{path}/report.json")["cases"]
    for case in cases:
        print(case["id"], case["verdict"], case["reason"])
    sys.exit(any(case["verdict"] != "pass" for case in cases))


if __name__ == "__main__":
    folder = data_folder()
    try:
        main(folder)
    except urllib.error.HTTPError as error:
        sys.exit(f"The venue refused: {json.load(error)['error']}")
    except (FileNotFoundError, NotADirectoryError, urllib.error.URLError):
        sys.exit(f"No venue is running on {folder}. Start one with: simvenue run")
