from setuptools import find_packages, setup

setup(
    name="gofer_planning",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/gofer_planning"]),
        ("share/gofer_planning", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "planner = gofer_planning.node:main",
        ]
    },
)
