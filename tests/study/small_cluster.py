"""Stands in for sbatch, squeue and scontrol. Its tasks run when the queue is asked for."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

LOG = Path("arrays.json")
arrays = json.loads(LOG.read_text()) if LOG.exists() else []
command, *arguments = sys.argv[1:]
if command == "scontrol":
    print("MaxArraySize            = 2")
elif command == "sbatch":
    script = Path(arguments[-1]).read_text()
    arrays.append(dict(re.findall(r"#SBATCH --([\w-]+)=(\S+)", script)) | {"id": str(len(arrays) + 1)})
    print(f"Submitted batch job {len(arrays)}")
else:
    assert "--all" in arguments
    for array in arrays:
        last = re.match(r"0-(\d+)", array.get("array", ""))
        for task in () if array.get("is_done") else range(int(last[1]) + 1 if last else 1):
            facts = {"SLURM_JOB_ID": array["id"], "SUBMITIT_EXECUTOR": "slurm"}
            facts |= {"SLURM_ARRAY_JOB_ID": array["id"], "SLURM_ARRAY_TASK_ID": str(task)} if last else {}
            if f"{array['id']}_{task}" not in os.environ["CANCELLED"].split():
                work = [sys.executable, "-m", "submitit.core._submit", "study/slurm"]
                subprocess.run(work, env=os.environ | facts, capture_output=True, check=True)
        array["is_done"] = True
LOG.write_text(json.dumps(arrays))
