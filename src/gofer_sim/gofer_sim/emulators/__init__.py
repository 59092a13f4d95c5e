"""Serial devices as their makers built them, fed by the simulation."""
