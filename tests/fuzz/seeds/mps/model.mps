NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 N  GAIN
 L  R1
 G  R2
 E  R3
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    X         GAIN               3.0   R1                 1.0
    X         R2                 2.0
    MARKER    'MARKER'                 'INTEND'
    Y         GAIN               2.0   R1                 1.0
    Y         R3                 1.0
    Z         R3                -1.0   R2                 0.5
RHS
    RHS       R1                10.0   R2                 1.0
    RHS       GAIN              -4.0
RANGES
    RANGE     R2                 8.0   R3                -2.0
BOUNDS
 UP BOUND     X                  4.0
 FR BOUND     Z
 LO BOUND     Y                 -1.0
ENDATA
