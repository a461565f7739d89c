"""Writes a release's `written` folder. It is run with the released code, as the README says."""

import json
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import redalloc
from tests.released.asking import TABLES, answer

if __name__ == "__main__":
    samples, script = (import_module(f"tests.released.{sys.argv[1]}.{name}") for name in ("samples", "script"))
    for name, problem in (samples.FINISHED | samples.UNFINISHED).items():
        for suffix in (".redalloc", *(() if name in samples.NO_TABLE else TABLES)):
            redalloc.save(problem, samples.WRITTEN / f"{name}{suffix}")
    answers = {command: answer(samples.WRITTEN, command) for command in samples.COMMANDS}
    with tempfile.TemporaryDirectory() as folder:
        answers["script"] = script.run(Path(folder))
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answers.items())
    (samples.WRITTEN / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
