from setuptools import find_packages, setup

setup(
    name="gofer_localization",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/gofer_localization"]),
        ("share/gofer_localization", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "localizer = gofer_localization.node:main",
        ]
    },
)
