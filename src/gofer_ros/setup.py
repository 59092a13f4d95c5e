from setuptools import find_packages, setup

setup(
    name="gofer_ros",
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={"gofer_ros": ["*.xml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/gofer_ros"]),
        ("share/gofer_ros", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
)
