* Send 12 Gbit/s at the least cost, over a path that takes 10 and a dearer one that takes 5.
NAME two-paths
ROWS
 N cost
 E demand
COLUMNS
 short cost 3 demand 1
 long cost 8 demand 1
RHS
 rhs demand 12
BOUNDS
 UP bound short 10
 UP bound long 5
ENDATA
