"""Run the notebooks of this folder, or those named, and store their outputs in them.

They run in the Sage kernel of the Python that runs this script, in an empty folder.
"""

import importlib.util
import json
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))
KERNEL = {"name": "sagemath", "display_name": "SageMath", "language": "sage"}


def executed(path):
    """The notebook with new outputs. A cell that fails raises an error."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        # The kernel that Jupyter knows as sagemath may belong to another Sage, or be missing.
        argv = [sys.executable, "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"]
        Path(folder, "sagemath").mkdir()
        Path(folder, "sagemath", "kernel.json").write_text(json.dumps({**KERNEL, "argv": argv}))
        manager = AsyncKernelManager(
            kernel_name="sagemath",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[folder]),
            transport="ipc",
            ip=str(Path(folder, "socket")),
        )
        client = NotebookClient(
            notebook, km=manager, timeout=600, record_timing=False, coalesce_streams=True
        )
        client.execute(cwd=folder, cleanup_kc=True)
    for cell in notebook.cells:
        if cell.cell_type == "code":  # Progress bars depend on the machine.
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return notebook


if __name__ == "__main__":
    if not importlib.util.find_spec("ore_algebra"):
        sys.exit("install ore_algebra first: without it, the notebooks would lose outputs")
    for path in sys.argv[1:] or NOTEBOOKS:
        nbformat.write(executed(path), path)
        print(path)
