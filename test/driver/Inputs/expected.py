"""Compares the tool's reports on a folder of programs with its answers."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

EXIT_CODES = {"safe": 0, "fenced": 0, "violated": 1, "unfixable": 1}


def report(*arguments: str) -> Any:
    run = subprocess.run(["sisd-fence", *arguments, "--report=-"],
                         capture_output=True, text=True)
    result = json.loads(run.stdout)
    assert run.returncode == EXIT_CODES[result["status"]], arguments
    assert ("witness" in result) == (run.returncode == 1), arguments
    return result


def compare(program: str, answers: Any) -> None:
    for model, violated in answers["violated"].items():
        status = report("check", program, f"--model={model}")["status"]
        assert status == ("violated" if violated else "safe"), (program, model)

    for case in answers.get("synth", []):
        costs = [f"--{kind}-cost={cost or 'off'}"
                 for kind, cost in case["cost"].items()]
        found = report("synth", program, "--all", *costs)
        if case["optimal"] is None:
            assert found["reason"] == "fails-under-sc", (program, costs)
            continue
        sets = sorted(sorted([fence["label"], fence["kind"]] for fence in one)
                      for one in found["solutions"])
        assert {"cost": found["cost"], "solutions": sets} == case["optimal"], (
            program, costs, sets)


def main() -> None:
    folder = Path(sys.argv[1])
    expected = json.loads((folder / "expected.json").read_text())
    for name, answers in expected.items():
        compare(str(folder / f"{name}.sisd"), answers)
    print(f"{len(expected)} programs agree")


if __name__ == "__main__":
    main()
