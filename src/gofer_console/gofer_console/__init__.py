"""The web page from which a person watches and commands the robot.

    the stack → `view_node` → `board` → `server` → the browser, which runs `page/`
    the browser → `gate` → `orders` → `helm_node` → the stack

`node` joins the two ways. `address` is where it listens, and `places` and `repertoire` are the
named places and the missions that it offers. `health` and `picture` prepare what is shown, and
`steering` lets a held key drive.
"""
