from setuptools import find_packages, setup

setup(
    name="gofer_mapping",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/gofer_mapping"]),
        ("share/gofer_mapping", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "mapper = gofer_mapping.node:main",
            "map_server = gofer_mapping.server_node:main",
        ]
    },
)
