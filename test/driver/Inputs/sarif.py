"""Prints a SARIF log, one line an item, and applies its fix, if it has one."""

import json
import sys
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urljoin, urlparse

log = json.load(sys.stdin)
assert log["version"] == "2.1.0"
(run,) = log["runs"]
rules = {rule["id"] for rule in run["tool"]["driver"]["rules"]}


def path_of(artifact: Any) -> Path:
    base = run["originalUriBaseIds"].get(artifact.get("uriBaseId"), {})
    uri = urljoin(base.get("uri", ""), artifact["uri"])
    return Path(unquote(urlparse(uri).path))


def place_of(location: Any) -> str:
    physical = location["physicalLocation"]
    assert path_of(physical["artifactLocation"]).exists()
    region = physical.get("region", {})
    return ":".join([physical["artifactLocation"]["uri"],
                     str(region.get("startLine")),
                     str(region.get("startColumn"))])


(invocation,) = run["invocations"]
print("successful:", invocation["executionSuccessful"])
for note in invocation["toolExecutionNotifications"]:
    print(note["level"], note["message"]["text"])
for result in run.get("results", []):
    assert result["ruleId"] in rules
    print(place_of(result["locations"][0]), result["level"], result["ruleId"],
          result["message"]["text"])
    steps = [(step["executionOrder"], thread["message"]["text"],
              step["location"]["message"]["text"])
             for flow in result.get("codeFlows", [])
             for thread in flow["threadFlows"] for step in thread["locations"]]
    for step in sorted(steps):
        print(*step)
    for fix in result.get("fixes", []):
        for change in fix["artifactChanges"]:
            path = path_of(change["artifactLocation"])
            text = bytearray(path.read_bytes())
            for edit in reversed(change["replacements"]):
                start = edit["deletedRegion"]["byteOffset"]
                end = start + edit["deletedRegion"]["byteLength"]
                text[start:end] = edit["insertedContent"]["text"].encode()
            path.write_bytes(text)
