"""Moving the track. A move is (slew, lift) in mm in the level frame: to the right, and up."""
