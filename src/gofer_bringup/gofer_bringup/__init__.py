"""Which nodes run where, and the command line. Begin at `stack`, and at `cli`.

Running a stack   `launching` for ros2 launch; `children` as processes, with `restarts`;
                  `in_lockstep` in this one; with a `console`, a `params_file`, or as a `fleet`
Simulating        a `session` and its `operator_node`; `trips`
commands/         one module each; they share `arguments`, `progress`, `results` and `picture`
workshop/         the doctor and the calibrations
endurance/        the day of faults
benchmarks/       one module each
"""
