from gofer_bringup.cli import main

main()
