from pathlib import Path

from setuptools import find_packages, setup

SHARED = [
    (f"share/gofer_bringup/{path.parent}", [str(path)])
    for folder in ("launch", "config", "maps")
    for path in sorted(Path(folder).rglob("*"))
    if path.is_file() and "__pycache__" not in path.parts
]

setup(
    name="gofer_bringup",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/gofer_bringup"]),
        ("share/gofer_bringup", ["package.xml"]),
        *SHARED,
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "gofer = gofer_bringup.cli:main",
            "container = gofer_bringup.container:main",
            "recorder = gofer_bringup.recorder_node:main",
        ]
    },
)
