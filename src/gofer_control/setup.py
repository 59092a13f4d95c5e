from setuptools import find_packages, setup

setup(
    name="gofer_control",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/gofer_control"]),
        ("share/gofer_control", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "controller = gofer_control.node:main",
        ]
    },
)
