# A comment
graph [ directed 0 node [ id 1 label "R&amp;D" Longitude 7.5 Latitude 50 ] node [ id 2 label "R&#38;D" graphics [ x 1 y 2 ] ]
  edge [ source 1 target 2 LinkSpeedRaw 1e9 ] edge [ source 2 target 1 capacity "10G" weight 3 ] ]
