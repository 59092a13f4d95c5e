from pathlib import Path

import pytest

from bootstrap.workspace import Workspace


class Checkout:
    """A small source tree with an empty stand-in for the virtual environment."""

    def __init__(self, root):
        self.root = root
        self.write("colcon.meta", "{}")
        self.write("requirements/wheels.txt", "numpy==2.0 \\\n    --hash=sha256:00\nrich==1.0\n")
        for kind in ("wheels", "sourced"):
            (root / f".gofer/{kind}/venv/lib/python3.11/site-packages").mkdir(parents=True)

    def write(self, name, text=""):
        file = self.root / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        return file

    def add_package(self, folder, build_type="ament_python", needs=()):
        name = Path(folder).name
        depends = "".join(f"<depend>{each}</depend>" for each in needs)
        export = f"<export><build_type>{build_type}</build_type></export>"
        manifest = f"<package><name>{name}</name>{depends}{export}</package>"
        self.write(f"{folder}/package.xml", manifest)

    def workspace(self, **variables):
        return Workspace.find(self.root, self.root / ".gofer", variables)


@pytest.fixture
def checkout(tmp_path):
    checkout = Checkout(tmp_path)
    checkout.add_package("underlay/tf2_msgs", "ament_cmake")
    checkout.add_package("underlay/nav2_msgs", "ament_cmake")
    checkout.add_package("src/msgs", "ament_cmake", needs=["tf2_msgs"])
    checkout.add_package("src/app", needs=["msgs"])
    return checkout
