"""Writes the files in `written`. It is run with the released code, as the README says."""

import json
import tempfile
from pathlib import Path

import samples
import script

import redalloc

if __name__ == "__main__":
    for name, problem in (samples.FINISHED | samples.UNFINISHED).items():
        for suffix in (".redalloc", *samples.TABLES):
            redalloc.save(problem, samples.WRITTEN / f"{name}{suffix}")
    answers = {command: samples.answer(command) for command in samples.COMMANDS}
    with tempfile.TemporaryDirectory() as folder:
        answers["script"] = script.run(Path(folder))
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answers.items())
    (samples.WRITTEN / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
