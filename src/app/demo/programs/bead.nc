(A bead on a 30 mm blank. X is a radius; Z0 is the free end.)
G21 G18 G90
M3 S1200
G0 X17 Z1
G0 X14
G1 Z-24 F900
G0 X17
G0 Z-2
G1 X9 F500
G3 X9 Z-22 R13
G1 X17
G0 Z1
M5
M30
