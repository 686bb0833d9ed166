; A spinning top from a 44 mm blank, with a change to the parting tool. X is a radius.
g21 g18 g90
m3 s1000
g0 x24 z1
g0 x14
g1 x21 z-10 f1000
g0 x24
g0 z1
g0 x7
g1 x21 z-16
g0 x24
g0 z1
g0 x0
g1 z0 f600
g1 x20 z-20
g3 x20 z-28 r6
g1 x24
t2 m6
m3 s800
g0 z-31
g1 x4 f400
g1 z-45
g1 x24
g0 z1
m5
m30
