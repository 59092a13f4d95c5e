from setuptools import find_packages, setup

setup(
    name="gofer_odometry",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/gofer_odometry"]),
        ("share/gofer_odometry", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "odometry = gofer_odometry.node:main",
        ]
    },
)
