"""What `./gofer` does before the stack can start. Standard library only: it runs first."""
